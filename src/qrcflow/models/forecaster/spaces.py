"""The settings under which any model forecasts a user's series, and the values that it may try.

They play the part of a task: a model's own entry, and then the user's settings, go over them.
"""

from dataclasses import dataclass
from typing import Any

from qrcflow import readouts, reservoirs
from qrcflow.core.nested import flatten, nest
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested, Point
from qrcflow.models.forecaster.memory_spaces import KINDS, memory_space
from qrcflow.models.forecaster.traits import Traits
from qrcflow.readouts import ReadoutChoice, Target
from qrcflow.reservoirs import Qubits

Space = dict[str, list[Any]]
"""Dotted key → its values. The search starts from the first of each, and takes keys in order."""

BUDGET = 24
FEWEST_ROWS, FEWEST_HELD = 20, 4
MOST_MODES = 12
CUSTOM, MEASURED = "custom", "measured"  # a user's reservoir, and features from a file

FIXED: Point = {
    "circuit.backend": "numba",
    "circuit.scaling": "global",
    "circuit.margin": 1.0,  # room for values that the training rows never reached
    "esn.connections": 10,
    "esn.connections_above": 256,
    "readout.intercept": True,
    "readout.scaling": "equal_norm",
    "readout.refine": True,
    "tuning.strategy": "descent",
}
READOUT: Space = {
    "readout.target": ["delta", "state"],
    "readout.alpha": [10.0**power for power in range(5, -31, -1)],
}
# By `features.kind`: what a reservoir that is fed a history adds to the keys that they all share.
SPACES: dict[str, Space] = {
    "qrc": {
        "circuit.span": [0.3, 0.1, 1.0, 3.0],
        "circuit.coupling": [3.0, 1.5],
        "circuit.layers": [3, 5],
    },
    "esn": {
        "esn.input_scale": [0.05, 0.015, 0.15, 0.5],
        "esn.spectral_radius": [0.01, 0.3, 0.8],
        "esn.bias": [1.0, 0.4],
        "esn.leak": [1.0, 0.4],
    },
    "fourier": {"fourier.length_scale": [10.0, 30.0, 3.0, 1.0]},
    "polynomial": {"polynomial.degree": [3, 2, 4, 5, 7], "polynomial.delays": [1]},
}
# In place of the history, for a user who sets one of these keys.
DELAYS: Space = {"inputs.stretch": [1.0, 1.4, 3.0, 8.0, 14.0], "inputs.delays": [12, 4, 2, 1]}
WINDOWS = [1, 2, 3, 4, 6, 9, 13, 18, 25, 36, 54, 80, 128]
ANY_OTHER: Space = {"readout.window": [1, 2, 3, 5, 8]}


def usual_space(kind: Any, traits: Traits) -> Space:
    """The keys come in the order in which they matter."""
    symmetric = {"inputs.symmetric": [False, True]} if traits.may_be_symmetric else {}
    changes = {"inputs.changes": [traits.has_trend, not traits.has_trend]}
    if kind == "identity":
        return {"readout.window": WINDOWS} | symmetric | changes
    if isinstance(kind, str) and kind in KINDS:
        return memory_space(kind, traits.inputs, max(traits.histories)) | changes
    if not isinstance(kind, str) or kind not in SPACES:
        return ANY_OTHER
    (scale, values), *others = SPACES[kind].items()
    qubits = (
        [max(4, traits.inputs), max(6, traits.inputs)] if kind == "polynomial" else traits.qubits
    )
    if kind != "polynomial" and traits.is_long:
        # The nearly linear end is limited by rounding, and so many rows have no need of it.
        values = [values[0], *values[2:]]
    # A readout of the state falls back to the mean where it has seen no rows, as at a record high.
    target = {"readout.target": ["delta"]} if traits.is_smooth else {}
    return target | {
        "inputs.history": traits.histories,
        **symmetric,
        scale: values,
        "inputs.compression": [1.0, 0.0, 3.0] if traits.is_spiky else [0.0, 1.0, 3.0],
        **changes,
        **dict(others),
        "circuit.qubits": qubits,
        "readout.window": [1],
        "readout.scaling": ["equal_norm"],
    }


@dataclass(frozen=True)
class Definition:
    """A model before its tuning."""

    name: str
    kind: Any  # `features.kind`, or the user's function or object
    space: Space  # what the model and the user fix or search

    @classmethod
    def of_entry(cls, name: str, entry: Nested) -> "Definition":
        """From a checked entry of `models`."""
        fixed = {key: [v] for key, v in flatten(entry).items() if not key.startswith("search.")}
        space = fixed | {key: values for key, values in entry.get("search", {}).items() if values}
        return cls(name, space.pop("features.kind", [reservoirs.Features.kind])[0], {}).given(space)

    def given(self, space: Space) -> "Definition":
        """With more settings on top. The search itself chooses α, so `alphas` become its values."""
        if not self.learns:
            return self  # Another target would make it another model.
        alphas = space.get("readout.alphas", [None])[0]
        space = {key: values for key, values in space.items() if key != "readout.alphas"}
        chosen = {"readout.alpha": sorted(alphas, reverse=True)} if alphas else {}
        return Definition(self.name, self.kind, self.space | space | chosen)

    def at(self, point: Point) -> Settings:
        return Settings(nest(FIXED | {"features.kind": self.kind} | point))

    @property
    def learns(self) -> bool:
        """Persistence and the like do not look at the features, and have nothing to tune."""
        return any(readouts.module(each).SETTINGS for each in self._with_each_readout())

    def keys(self) -> set[str]:
        """Those that this model reads."""
        if not self.learns:
            return {"readout.kind", "readout.target"}
        each = [one.at({"inputs.history": 1}) for one in self._with_each_readout()]
        sections = [s for one in each for s in (*reservoirs.sections(one), *readouts.sections(one))]
        options = [key for key in self.space if key.startswith("features.options.")]
        is_custom = reservoirs.is_custom(each[0])
        keys = {*each[0].of(Target, *sections), *options * is_custom} - {"features.kind"}
        has_qubits = Qubits in reservoirs.module(each[0]).SETTINGS or self.kind == "polynomial"
        return keys if has_qubits or "inputs.history" in self.space else keys - {"circuit.qubits"}

    def search(self, traits: Traits) -> Space:
        """All that the tuner may try on a series with these traits."""
        keys = self.keys()
        own: Space = {"readout.window": [1], "readout.target": ["delta"], "readout.alpha": [1.0]}
        if self.learns:
            own = {k: v for k, v in (READOUT | usual_space(self.kind, traits)).items() if k in keys}
        if self.kind == "identity" and all(
            each[ReadoutChoice].kind == "ridge" for each in self._with_each_readout()
        ):
            own.pop("inputs.symmetric", None)  # A linear model is symmetric already.
        asks_for_delays = self.space.keys() & {*DELAYS, "polynomial.delays"}
        if "inputs.history" in own and asks_for_delays and "inputs.history" not in self.space:
            left_out = {"inputs.history", "inputs.symmetric"}
            is_polynomial = self.kind == "polynomial"
            left_out |= {"circuit.qubits"} if is_polynomial else set()
            own = ({} if is_polynomial else DELAYS) | {k: own[k] for k in own if k not in left_out}
        return own | {key: values for key, values in self.space.items() if key in keys}

    def _with_each_readout(self) -> list[Settings]:
        kinds = self.space.get("readout.kind", [ReadoutChoice.kind])
        return [self.at({"readout.kind": kind}) for kind in kinds]
