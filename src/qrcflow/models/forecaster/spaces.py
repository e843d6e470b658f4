"""Each model's fixed settings, and the values that its search may try.

These are the library's own, apart from config.yaml, which holds the paper's.
"""

import math
from numbers import Integral, Real
from typing import Any

from qrcflow.core.settings import nest, overlay
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError

Point = dict[str, Any]
"""One value for each dotted key of a space."""

Space = dict[str, list[Any]]
"""Dotted key → its values. The search starts from the first of each, and takes keys in order."""

BUDGET = 30
FEWEST_ROWS, FEWEST_HELD = 20, 4
MOST_QUBITS = 12
CUSTOM, MEASURED = "custom", "measured"  # a user's reservoir, and features from a file

FIXED: Settings = {
    "inputs": {"delays": 1, "stretch": 1.0, "compression": 0.0, "changes": False},
    # The margin leaves room for values that the training rows never reached.
    "circuit": {"backend": "numba", "scaling": "global", "margin": 1.0, "order": None}
    | {"ring": False, "encoding": "ry", "entangler": "cnot"},
    "measurement": {"observables": "probabilities", "shots": None, "leak": 1.0},
    "noise": {"depolarizing": 0.0, "damping": 0.0, "readout_error": 0.0},
    "esn": {"density": 0.1, "connections": 10, "connections_above": 256},
    "readout": {"intercept": True, "scaling": "equal_norm", "directions": None, "shuffle": False},
}
KINDS = {
    "qrc": ("qrc", "ridge"),
    "esn": ("esn", "ridge"),
    "linear": ("identity", "ridge"),
    "persistence": ("identity", "zero"),
    CUSTOM: (CUSTOM, "ridge"),
}

# One factorization serves every target and α, so trying them all counts as one trial.
READOUT: Space = {
    "readout.target": ["delta", "state"],
    "readout.alpha": [10.0**power for power in range(5, -31, -1)],
}
COMPRESSION: Space = {"inputs.compression": [1.0, 0.0, 3.0]}
RESERVOIR: Space = {
    "inputs.changes": [False, True],
    "circuit.qubits": [9, 8, 6],
    "readout.window": [1, 2],
    "readout.scaling": ["equal_norm", "standard"],
}
SPACES: dict[str, Space] = {
    "qrc": {
        **COMPRESSION,
        "circuit.span": [1.5, 0.1, 0.5, 3.0],
        "inputs.stretch": [1.0, 1.4, 3.0, 8.0, 14.0],
        "inputs.delays": [MOST_QUBITS, 4, 2, 1],
        **RESERVOIR,
        "circuit.coupling": [1.5, 0.5, 3.0],
        "circuit.layers": [5, 2, 8],
    },
    "esn": {
        **COMPRESSION,
        "esn.spectral_radius": [0.7, 0.01, 0.1, 0.4, 0.95],
        "esn.input_scale": [0.3, 0.01, 0.1, 1.0],
        "esn.leak": [1.0, 0.5, 0.2],
        **RESERVOIR,
        "esn.bias": [0.5, 0.1, 1.5],
        "inputs.delays": [1, 3, MOST_QUBITS],
    },
    "linear": {
        "readout.window": [1, 2, 3, 4, 6, 9, 13, 18, 25, 36, 54, 80, 128],
        "inputs.changes": [False, True],
    },
    "persistence": {"readout.window": [1], "readout.target": ["delta"], "readout.alpha": [1.0]},
    CUSTOM: {"readout.window": [1, 2, 3, 5, 8]},
}
MODELS = [name for name in SPACES if name != CUSTOM]
KNOWN = {key: values for space in [*SPACES.values(), READOUT] for key, values in space.items()}
# Where these differ from "above 0".
RANGES = {
    "circuit.qubits": (1, MOST_QUBITS),
    "circuit.coupling": (0, math.inf),
    "inputs.stretch": (1, math.inf),
    "inputs.compression": (0, math.inf),
    "esn.spectral_radius": (0, math.inf),
    "esn.bias": (0, math.inf),
    "esn.leak": (1e-3, 1),
}


def space_of(model: str, given: Settings, components: int) -> Space:
    """`given` maps dotted keys to a value or a list. Keys of other models are passed over."""
    own = READOUT | SPACES[model]
    if "inputs.delays" in own and 2 * components <= own["circuit.qubits"][0]:
        # The delays give the memory, at a fraction of the cost of a window.
        own["readout.window"] = [1]
    chosen = checked_space(given) if model != "persistence" else {}
    return {key: chosen.get(key, values) for key, values in own.items()}


def checked_space(given: Settings) -> Space:
    if not isinstance(given, dict):
        raise QrcflowError(f"`settings` must map dotted keys to values, not be {given!r}.")
    space = {}
    for key, values in given.items():
        if key not in KNOWN:
            raise QrcflowError(f"There is no setting {key!r}. Settings: {', '.join(KNOWN)}.")
        values = list(values) if isinstance(values, list | tuple) else [values]
        space[key] = [_checked(key, value, KNOWN[key]) for value in values or [None]]
    return space


def _checked(key: str, value: Any, usual: list[Any]) -> Any:
    kind = type(usual[0])
    if kind in (bool, str):
        fits, allowed = value in usual, " or ".join(map(str, usual))
    else:
        low, high = RANGES.get(key, (math.ulp(0), math.inf))
        is_number = isinstance(value, Integral if kind is int else Real)
        fits = is_number and math.isfinite(value) and low <= value <= high
        limits = f"from {low} to {high}" if key in RANGES else "above 0"
        allowed = f"a {'whole ' * (kind is int)}number {limits.removesuffix(' to inf')}"
    if not fits:
        raise QrcflowError(f"Setting {key} is {value!r}; it must be {allowed}.")
    return kind(value)


def settings_at(model: str, point: Point) -> Settings:
    """All that the reservoirs and the readouts read."""
    features, readout = KINDS[model]
    kinds = {"features.kind": features, "readout.kind": readout, "readout.alphas": None}
    return overlay(FIXED, nest(kinds | point))
