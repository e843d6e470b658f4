"""The settings under which any model works on a user's series, and the values that it may try.

They play the part of a task: a model's own entry, and then the user's settings, go over them.
"""

from typing import Any

from qrcflow.core.types import Point
from qrcflow.models.catalogue.traits import Traits
from qrcflow.simulators.memory.base import MemoryReservoir

Space = dict[str, list[Any]]
"""Dotted key → its values. The search starts from the first of each, and takes keys in order."""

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
    "rydberg": {"rydberg.span": [0.1, 0.03, 0.3, 1.0], "rydberg.time": [4.0, 1.0]},
    "fourier": {"fourier.length_scale": [10.0, 30.0, 3.0, 1.0]},
    "polynomial": {"polynomial.degree": [3, 2, 4, 5, 7], "polynomial.delays": [1]},
}
# In place of the history, for a user who sets one of these keys.
DELAYS: Space = {"inputs.stretch": [1.0, 1.4, 3.0, 8.0, 14.0], "inputs.delays": [12, 4, 2, 1]}
WINDOWS = [1, 2, 3, 4, 6, 9, 13, 18, 25, 36, 54, 80, 128]
ANY_OTHER: Space = {"readout.window": [1, 2, 3, 5, 8]}
LONGEST_WASHOUT = 40
WIDEST_WINDOW = 1024  # columns
# For a user's reservoir: the intervals that the training range of its inputs may be mapped onto.
RANGES: list[list[float]]
RANGES = [[0, 1], [-1, 1], [-0.2, 0.2], [-3, 3], [0.4, 0.6], [0, 3], [-0.02, 0.02], [-10, 10]]
# In `compare`, for inputs that drive a target. The past then comes as it is, and not as a history.
DELAYED: dict[str, Space] = {
    "esn": {
        "esn.input_scale": [0.1, 0.01, 0.03, 0.3, 1.0, 3.0],
        "esn.spectral_radius": [0.8, 0.01, 0.5, 0.95],
        "esn.bias": [0.4, 0.1, 1.0],
        "esn.leak": [1.0, 0.4, 0.1],
    },
    "fourier": {
        "inputs.delays": [1, 2, 3, 4, 6, 8, 12, 16, 21],
        "fourier.length_scale": [1.0, 0.1, 0.3, 3.0, 10.0, 30.0],
    },
    "gaussian_kernel": {
        "gaussian_kernel.length_scale": [1.0, 0.1, 0.25, 0.5, 2.0, 5.0],
        "inputs.delays": [1, 2, 3, 4, 6, 8, 12, 16, 21],
    },
    "polynomial": {
        "polynomial.delays": [1, 2, 3, 4, 6, 8, 12, 16, 21],
        "polynomial.degree": [2, 3, 4, 5, 7],
    },
}


def feeding_space(traits: Traits) -> Space:
    """What may be done to a series before a reservoir gets it."""
    return {
        "inputs.compression": [1.0, 0.0, 3.0] if traits.is_spiky else [0.0, 1.0, 3.0],
        "inputs.changes": [traits.has_trend, not traits.has_trend],
    }


def memory_spaces(inputs: int) -> dict[str, Space]:
    """By `features.kind`, for the reservoirs with quantum memory, which need no history."""

    def timed(kind: str) -> Space:
        return {f"{kind}.span": [0.3, 0.1, 1.0], f"{kind}.time": [1.0, 2.0, 4.0, 0.5]}

    # In `ising` each input replaces a qubit, and only the others remember.
    ising: Space = {"ising.field": [1.0, 0.5, 2.0], "circuit.qubits": [max(5, inputs + 2)]}
    loss: Space = {"dissipative.loss": [3.0, 1.0, 0.3], "circuit.qubits": [max(4, inputs)]}
    loop: Space = {"feedback.gain": [0.5, 1.0, 0.2], "circuit.qubits": [max(5, inputs)]}
    return {
        "ising": timed("ising") | ising | {"ising.nodes": [3]},
        "dissipative": timed("dissipative") | loss | {"dissipative.nodes": [3]},
        "nisqrc": timed("nisqrc"),
        "feedback": timed("feedback") | loop | {"feedback.nodes": [3]},
    }


def usual_space(kind: Any, traits: Traits) -> Space:
    """The keys come in the order in which they matter."""
    symmetric = {"inputs.symmetric": [False, True]} if traits.may_be_symmetric else {}
    changes = {"inputs.changes": feeding_space(traits)["inputs.changes"]}
    if kind == "identity":
        return {"readout.window": WINDOWS} | symmetric | changes
    if isinstance(kind, str) and kind in (with_memory := memory_spaces(traits.inputs)):
        washout = min(LONGEST_WASHOUT, max(traits.histories))
        rows: Space = {"readout.window": [3, 1, 6], "readout.washout": [washout]}
        return with_memory[kind] | rows | changes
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
        **feeding_space(traits),
        **dict(others),
        "circuit.qubits": qubits,
        "readout.window": [1],
        "readout.scaling": ["equal_norm"],
    }


def design_space(reservoir: MemoryReservoir, traits: Traits) -> Space:
    """For a user's circuit or Hamiltonian. A history is mixed into any number of columns."""
    low, high = reservoir.input_range
    space: Space = {"readout.target": ["delta"]} if traits.is_smooth else {}
    if reservoir.columns != traits.inputs:
        space |= {"inputs.history": traits.histories, "inputs.mixtures": [reservoir.columns]}
    space["inputs.range"] = [pair for pair in RANGES if low <= pair[0] and pair[1] <= high]
    windows = [
        w for w in ANY_OTHER["readout.window"] if w == 1 or w * reservoir.width <= WIDEST_WINDOW
    ]
    return space | feeding_space(traits) | {"readout.window": windows}


def searched_keys(kind: Any) -> set[str]:
    """Those to which `usual_space` gives values of its own, on any series."""
    traits = Traits(
        1, [1], [1], False, may_be_symmetric=True, is_smooth=True, is_spiky=False, is_long=False
    )
    return {*READOUT, *usual_space(kind, traits)} - FIXED.keys()
