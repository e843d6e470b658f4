"""Who takes part in a comparison: the user's reservoirs, and the classical rivals."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qrcflow.comparison.case import Kind
from qrcflow.core.checks import as_matrix
from qrcflow.core.nested import flatten
from qrcflow.core.types import Array
from qrcflow.core.user_code import takes
from qrcflow.errors import QrcflowError
from qrcflow.models.catalogue.choices import checked_space, definition_of
from qrcflow.models.catalogue.definition import MEASURED, Definition
from qrcflow.models.catalogue.spaces import Space
from qrcflow.reservoirs import is_users
from qrcflow.reservoirs.custom import imported, is_reservoir
from qrcflow.reservoirs.esn import Esn
from qrcflow.simulators.quantum_reservoir import QuantumReservoir

YOURS, BLIND, CLASSICAL = "yours", "blind", "classical"
# Those that get as many features as the reservoir has.
MATCHED = ("esn", "fourier")
RIVALS: dict[Kind, tuple[str, ...]] = {
    "forecast": (BLIND, "linear", *MATCHED, "polynomial", "analogues", "persistence"),
    "signal": (BLIND, "linear", *MATCHED, "polynomial"),
    "regression": (BLIND, "linear", *MATCHED, "polynomial", "gaussian_kernel"),
    "classification": (BLIND, "linear", *MATCHED, "polynomial", "gaussian_kernel"),
}
MOST_ANCHORS = 1000  # of the Gaussian kernel, whose cost grows as their cube
FEWEST_CONNECTIONS = 8  # of an ESN's unit; at the usual density a small one would have hardly any


@dataclass(frozen=True)
class Contestant:
    name: str
    definition: Definition
    recorded: Array | None = None  # features that were measured elsewhere, (T, d)
    own_seed: int | None = None  # of a reservoir that is drawn already

    @classmethod
    def of(cls, name: str, given: Any, search: Any = None) -> "Contestant":
        """`search` takes the place of the reservoir's own attribute of that name."""
        if not _is_model(given):
            if not hasattr(given, "__len__"):
                raise QrcflowError(
                    f"The reservoir {name} must be a function, a circuit, an object with run and "
                    f"reset, a model's name or an array of features, not {given!r}."
                )
            if isinstance(given, list | tuple) and any(map(_is_model, given)):
                raise QrcflowError("Give several reservoirs as a dict of names to them.")
            recorded = as_matrix(given, f"The features of {name}")
            return cls(name, _searching(Definition(MEASURED, "identity", {}), search), recorded)
        definition = definition_of(given)
        if search is None and is_users(kind := definition.kind):
            source = given if not isinstance(given, str | Definition) else kind
            search = getattr(
                imported(source) if isinstance(source, str) else source, "search", None
            )
            search = search if isinstance(search, Mapping) else None
        own_seed = given.seed if isinstance(given, QuantumReservoir) else None
        return cls(name, _searching(definition, search), own_seed=own_seed)


def _is_model(given: Any) -> bool:
    return isinstance(given, str | Definition | QuantumReservoir) or is_reservoir(given)


def entrants(reservoir: Any, search: Any) -> list[Contestant]:
    """From the argument `reservoir` of `compare`."""
    if not isinstance(reservoir, Mapping):
        return [Contestant.of(YOURS, reservoir, search)]
    if not reservoir:
        raise QrcflowError("`reservoir` is an empty dict; it must map names to reservoirs.")
    taken = {CLASSICAL, *(name for names in RIVALS.values() for name in names)}
    for name in reservoir:
        if not (isinstance(name, str) and name) or name.partition(" of ")[0] in taken:
            raise QrcflowError(
                f"A reservoir cannot be named {name!r}. Its name must be text, and none of "
                f"{', '.join(sorted(taken))}, which are the rivals'."
            )
    return [Contestant.of(name, given, search) for name, given in reservoir.items()]


def rival(definition: Definition, width: int, name: str) -> Contestant:
    """A model of the catalogue, with `width` features if it is one of the `MATCHED`."""
    density = min(1.0, max(Esn.density, FEWEST_CONNECTIONS / width))
    sizes: dict[str, Space] = {
        "esn": {"esn.units": [width], "esn.density": [density]},
        "fourier": {"fourier.width": [width]},
        "gaussian_kernel": {"gaussian_kernel.anchors": [MOST_ANCHORS]},
    }
    return Contestant(name, definition.given(sizes.get(definition.name, {})))


def rival_name(kind: str, width: int, widths: set[int]) -> str:
    """Reservoirs of different `widths` each get matched rivals of their own."""
    return f"{kind} of {width}" if kind in MATCHED and len(widths) > 1 else kind


def _searching(definition: Definition, search: Any) -> Definition:
    """A key without a dot is a keyword of the user's own function, class or circuit."""
    if search is None:
        return definition
    if not isinstance(search, Mapping):
        raise QrcflowError(f"`search` must map names to lists of values, not be {search!r}.")
    flat = flatten({str(key): values for key, values in search.items()})
    space = checked_space({key: values for key, values in flat.items() if "." in key})
    for key, values in ((key, values) for key, values in flat.items() if "." not in key):
        values = values.tolist() if hasattr(values, "tolist") else values
        values = list(values) if isinstance(values, list | tuple | range) else [values]
        if not values:
            raise QrcflowError(f"`search` has no values for {key!r}.")
        space[f"features.options.{key}"] = values
    if "circuit.qubits" in space and not _can_be_sized(definition.kind):
        raise QrcflowError(
            "`search` names 'circuit.qubits', but your reservoir has a size of its own. Give a "
            "function or a class that has a parameter `qubits`."
        )
    definition = definition.given(space)
    if idle := sorted(space.keys() - definition.keys() - {"readout.alphas"}):
        key = idle[0].removeprefix("features.options.")
        raise QrcflowError(
            f"`search` names {key!r}, which the model {definition.name} does not read."
        )
    return definition


def _can_be_sized(kind: Any) -> bool:
    return not is_users(kind) or takes(imported(kind) if isinstance(kind, str) else kind, "qubits")
