"""qsim's own circuit binding, which lies below qsimcirq's documented interface.

This is the only module that touches it. The version is pinned, and the tests hold it to the
documented route.
"""

import importlib.machinery
import importlib.util
import sys
from collections.abc import Sequence
from types import ModuleType

from qrcflow.core.types import Array


def _extension(name: str) -> ModuleType:
    """Load one of qsimcirq's compiled modules alone: the package would import all of Cirq."""
    name = f"qsimcirq.{name}"
    if name not in sys.modules:
        package = importlib.util.find_spec("qsimcirq")
        folders = package and package.submodule_search_locations
        spec = importlib.machinery.PathFinder.find_spec(name, folders or [])
        if spec is None or spec.loader is None:
            raise ModuleNotFoundError(f"{name} is not installed", name=name)
        # Registered under its real name, so that a later `import qsimcirq` does not load it twice.
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


_CPU_ONLY = {"g": False, "gmode": 0, "gsst": 0, "gdb": 0}
_BUILDS = {0: "qsim_avx512", 1: "qsim_avx2", 2: "qsim_sse"}
_qsim = _extension(_BUILDS.get(_extension("qsim_decide").detect_instructions(), "qsim_basic"))


class Simulator:
    """Runs circuits that share their wiring and differ in their matrices."""

    def __init__(self, qubits: int, wires: Sequence[Sequence[int]], threads: int) -> None:
        self.qubits = qubits
        # qsim counts qubits from the least significant bit.
        self.wires = [[qubits - 1 - qubit for qubit in gate] for gate in wires]
        fused_qubits = 2 if qubits < 14 else 3
        # qsim's names for fused qubits, threads, verbosity, denormals as zeros, and the seed.
        self.options = {"f": fused_qubits, "t": threads, "v": 0, "z": False, "s": 0, **_CPU_ONLY}

    def run(self, matrices: Sequence[list[float]], start: Array | int) -> Array:
        """The final state, as (real, imaginary) float32 pairs.

        Each matrix is a flat list of such pairs by rows. `start` is a basis state or a vector.
        """
        circuit = _qsim.Circuit()
        circuit.num_qubits = self.qubits
        for time, wire in enumerate(self.wires):
            _qsim.add_matrix_gate(time, wire, matrices[time], circuit)
        self.options["c"] = circuit
        return _qsim.qsim_simulate_fullstate(self.options, start)
