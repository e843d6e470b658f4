"""Check the model and the settings that a user passes to Forecaster or compare."""

import warnings
from typing import Any, get_args

import numpy as np

from qrcflow.core.nested import flatten
from qrcflow.core.settings import field_names
from qrcflow.core.types import Nested, Point
from qrcflow.core.validation import ImportPath, checked, leaf_at, nearest, validated
from qrcflow.errors import QrcflowError
from qrcflow.models import catalogue, schema
from qrcflow.models.catalogue.definition import CUSTOM, Definition
from qrcflow.models.catalogue.spaces import Space
from qrcflow.models.forecaster.committee import KEY
from qrcflow.models.strategy import Committee
from qrcflow.reservoirs import is_users
from qrcflow.reservoirs.custom import as_kind, imported, is_reservoir
from qrcflow.simulators.memory.dissipative import DissipativeReservoir, Loss
from qrcflow.simulators.memory.nisqrc import NisqrcReservoir
from qrcflow.simulators.memory.spin_network import SpinNetwork
from qrcflow.simulators.quantum_reservoir import QuantumReservoir


def definition_of(model: Any) -> Definition:
    """A name from the catalogue or a kind of reservoir, a QuantumReservoir, or the user's own."""
    if isinstance(model, Definition):
        return model
    if isinstance(model, QuantumReservoir):
        return Definition("qrc", "qrc", {key: [v] for key, v in model._settings().items()})
    if isinstance(model, SpinNetwork | NisqrcReservoir):
        kind, fixed = as_model(model)
        return Definition(kind, kind, {key: [value] for key, value in fixed.items()})
    if is_reservoir(model):
        return Definition(CUSTOM, as_kind(model), {})
    entries = catalogue.entries("models")
    if isinstance(model, str) and model in entries:
        entry = validated(entries[model], schema.overrides(), f"models.{model}")
        definition = Definition.of_entry(model, entry)
        if warning := definition.twin_warning():
            warnings.warn(warning, stacklevel=4)
        return definition
    if isinstance(model, str) and is_users(model):
        named = imported(checked(model, ImportPath, "`model`"))
        return Definition(CUSTOM, as_kind(named), {})
    if isinstance(model, str) and model in built_in_kinds():
        return Definition(model, model, {})
    raise QrcflowError(
        f"`model` must be one of {', '.join(entries)} or a reservoir of yours, not {model!r}."
    )


def as_model(reservoir: SpinNetwork | NisqrcReservoir) -> tuple[str, Point]:
    """The kind, and the dotted keys that give this very reservoir whatever the seed."""
    if isinstance(reservoir, NisqrcReservoir):
        kind, names = "nisqrc", ["memory", "readout", "fields", "input_weights"]
        fixed: Point = {}
    else:
        has_loss = isinstance(reservoir, DissipativeReservoir)
        kind = "dissipative" if has_loss else "ising"
        names = ["field", "nodes", "observables", *(field_names(Loss) if has_loss else ())]
        fixed = {"circuit.qubits": reservoir.qubits}
    for name in ("time", "couplings", *names):
        value = getattr(reservoir, name)
        fixed[f"{kind}.{name}"] = value.tolist() if hasattr(value, "tolist") else value
    return kind, fixed | ({"measurement.shots": reservoir.shots} if reservoir.shots else {})


def built_in_kinds() -> list[str]:
    return list(get_args(get_args(leaf_at(schema.overrides(), "features.kind"))[0]))


def checked_space(given: Any) -> Space:
    """Dotted key → a value, or a list to choose from."""
    if not isinstance(given, dict):
        raise QrcflowError(f"`settings` must map dotted keys to values, not be {given!r}.")
    tree, space = schema.grid().tree, {}
    given = {key: values for key, values in given.items() if key != KEY}
    for key, values in flatten({str(key): values for key, values in given.items()}).items():
        # The model alone chooses the reservoir, so that no setting in a saved file can name code.
        if key == "features.kind" or (leaf := leaf_at(tree, key)) is None:
            guess = nearest(key, set(flatten(tree)) - {"features.kind"})
            raise QrcflowError(f"There is no setting {key!r}. Did you mean {guess!r}?")
        space[key] = _values(_plain(values), leaf, f"Setting {key}")
    return space


def checked_committee(given: Any) -> Nested | None:
    """The entry `committee` of some settings, if they have one, as `settings_` may."""
    if not isinstance(given, dict) or (roles := given.get(KEY)) is None:
        return None
    has_roles = isinstance(roles, dict) and roles.keys() == set(Committee._fields)
    if not (has_roles and all(isinstance(points, list) and points for points in roles.values())):
        raise QrcflowError(f"Setting {KEY} must be as `settings_` has it, not {roles!r}.")
    return {role: list(map(checked_point, points)) for role, points in roles.items()}


def checked_point(given: Any) -> Point:
    space = checked_space(as_choices(given) if isinstance(given, dict) else given)
    return {key: values[0] for key, values in space.items()}


def as_choices(point: Point) -> Point:
    """As `settings` takes it. Any value may be an option's, so a bare list would be its choices."""
    return {
        key: [value] if key.startswith("features.options.") and isinstance(value, list) else value
        for key, value in point.items()
    }


def _values(values: Any, leaf: Any, what: str) -> list[Any]:
    if not (isinstance(values, list) and values):
        return [checked(values, leaf, what)]
    try:
        return [checked(value, leaf, what) for value in values]
    except QrcflowError as error:
        try:
            return [checked(values, leaf, what)]  # One value that is itself a list.
        except QrcflowError:
            raise error from None


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | range | np.ndarray):
        return list(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
