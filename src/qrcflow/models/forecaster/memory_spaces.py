"""What Forecaster tries for the reservoirs with quantum memory, which need no history of inputs."""

from typing import Any

from qrcflow.core.settings import field_names
from qrcflow.core.types import Point
from qrcflow.simulators.memory.base import MemoryReservoir
from qrcflow.simulators.memory.dissipative import DissipativeReservoir, Loss
from qrcflow.simulators.memory.nisqrc import NisqrcReservoir
from qrcflow.simulators.memory.spin_network import SpinNetwork

KINDS = "ising", "dissipative", "nisqrc"
LONGEST_WASHOUT = 40


def memory_space(kind: str, inputs: int, spare_rows: int) -> dict[str, list[Any]]:
    """For so many inputs, where up to `spare_rows` first rows may be left out of training."""
    own: dict[str, list[Any]] = {
        f"{kind}.span": [0.3, 0.1, 1.0],
        f"{kind}.time": [1.0, 2.0, 4.0, 0.5],
    }
    if kind == "ising":
        # Each input replaces a qubit, and only the others remember.
        own |= {"ising.field": [1.0, 0.5, 2.0], "circuit.qubits": [max(5, inputs + 2)]}
    if kind == "dissipative":
        own |= {"dissipative.loss": [3.0, 1.0, 0.3], "circuit.qubits": [max(4, inputs)]}
    if kind != "nisqrc":
        own[f"{kind}.nodes"] = [3]
    return own | {
        "readout.window": [3, 1, 6],
        "readout.washout": [min(LONGEST_WASHOUT, spare_rows)],
    }


def as_model(reservoir: MemoryReservoir) -> tuple[str, Point]:
    """The kind, and the dotted keys that give this very reservoir whatever the seed."""
    if isinstance(reservoir, NisqrcReservoir):
        kind, names = "nisqrc", ["memory", "readout", "fields", "input_weights"]
        fixed: Point = {}
    else:
        assert isinstance(reservoir, SpinNetwork)
        has_loss = isinstance(reservoir, DissipativeReservoir)
        kind = "dissipative" if has_loss else "ising"
        names = ["field", "nodes", "observables", *(field_names(Loss) if has_loss else ())]
        fixed = {"circuit.qubits": reservoir.qubits}
    for name in ("time", "couplings", *names):
        value = getattr(reservoir, name)
        fixed[f"{kind}.{name}"] = value.tolist() if hasattr(value, "tolist") else value
    return kind, fixed | ({"measurement.shots": reservoir.shots} if reservoir.shots else {})
