"""The settings under which any model forecasts a user's series, and the values that it may try.

They play the part of a task: a model's own entry, and then the user's settings, go over them.
"""

from dataclasses import dataclass
from typing import Any

from qrcflow import readouts, reservoirs
from qrcflow.core.nested import flatten, nest
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested, Point
from qrcflow.readouts import Target

Space = dict[str, list[Any]]
"""Dotted key → its values. The search starts from the first of each, and takes keys in order."""

BUDGET = 30
FEWEST_ROWS, FEWEST_HELD = 20, 4
MOST_MODES = MOST_DELAYS = 12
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
COMPRESSION: Space = {"inputs.compression": [1.0, 0.0, 3.0]}
MATCHED: Space = {
    "inputs.changes": [False, True],
    "circuit.qubits": [9, 8, 6],
    "readout.window": [1, 2],
    "readout.scaling": ["equal_norm", "standard"],
}
# By `features.kind`.
SPACES: dict[str, Space] = {
    "qrc": {
        **COMPRESSION,
        "circuit.span": [1.5, 0.1, 0.5, 3.0],
        "inputs.stretch": [1.0, 1.4, 3.0, 8.0, 14.0],
        "inputs.delays": [MOST_DELAYS, 4, 2, 1],
        **MATCHED,
        "circuit.coupling": [1.5, 0.5, 3.0],
        "circuit.layers": [5, 2, 8],
    },
    "esn": {
        **COMPRESSION,
        "esn.spectral_radius": [0.7, 0.01, 0.1, 0.4, 0.95],
        "esn.input_scale": [0.3, 0.01, 0.1, 1.0],
        "esn.leak": [1.0, 0.5, 0.2],
        **MATCHED,
        "esn.bias": [0.5, 0.1, 1.5],
        "inputs.delays": [1, 3, MOST_DELAYS],
    },
    "fourier": {
        **COMPRESSION,
        "fourier.length_scale": [3.0, 1.0, 10.0, 30.0],
        "inputs.stretch": [1.0, 1.4, 3.0, 8.0, 14.0],
        "inputs.delays": [MOST_DELAYS, 4, 2, 1],
        **MATCHED,
    },
    "polynomial": {
        "polynomial.degree": [2, 3, 5],
        "polynomial.delays": [2, 1, 4, 8],
        **COMPRESSION,
        "inputs.changes": [False, True],
        "readout.window": [1, 2],
        "readout.scaling": ["equal_norm", "standard"],
    },
    "identity": {
        "readout.window": [1, 2, 3, 4, 6, 9, 13, 18, 25, 36, 54, 80, 128],
        "inputs.changes": [False, True],
    },
}
ANY_OTHER: Space = {"readout.window": [1, 2, 3, 5, 8]}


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
        if "readout.alpha" not in self.keys():
            return self  # Nothing is trained, and another target would make it another model.
        alphas = space.get("readout.alphas", [None])[0]
        space = {key: values for key, values in space.items() if key != "readout.alphas"}
        chosen = {"readout.alpha": sorted(alphas, reverse=True)} if alphas else {}
        return Definition(self.name, self.kind, self.space | space | chosen)

    def at(self, point: Point) -> Settings:
        return Settings(nest(FIXED | {"features.kind": self.kind} | point))

    def keys(self) -> set[str]:
        """Those that this model reads."""
        kinds = self.space.get("readout.kind", [readouts.ReadoutChoice.kind])
        each = [self.at({"readout.kind": kind}) for kind in kinds]
        if not any(map(readouts.has_penalty, each)):
            return {"readout.kind", "readout.target"}
        sections = [s for one in each for s in (*reservoirs.sections(one), *readouts.sections(one))]
        options = [key for key in self.space if key.startswith("features.options.")]
        is_custom = reservoirs.is_custom(each[0])
        return {*each[0].of(Target, *sections), *options * is_custom} - {"features.kind"}

    def searching(self, components: int, budget: int) -> Settings:
        """The settings for the tuner."""
        keys = self.keys()
        if "readout.alpha" not in keys:
            own: Space = {
                "readout.window": [1],
                "readout.target": ["delta"],
                "readout.alpha": [1.0],
            }
        else:
            is_ours = isinstance(self.kind, str)
            own = READOUT | (SPACES.get(self.kind, ANY_OTHER) if is_ours else ANY_OTHER)
        if "inputs.delays" in own and 2 * components <= own["circuit.qubits"][0]:
            # The delays give the memory, at a fraction of the cost of a window.
            own["readout.window"] = [1]
        own |= {key: values for key, values in self.space.items() if key in keys}
        if "readout.kind" in own:
            own = {k: v for k, v in own.items() if k in keys or len(v) == 1}
        return self.at({"tuning.budget": budget, "search": own})
