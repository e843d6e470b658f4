"""The plain reference: one Cirq circuit per sample, in double precision."""

import cirq
import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.ansatz import Ansatz
from qrcflow.simulators.circuit import reservoir_circuit


class Backend:
    def __init__(self, ansatz: Ansatz) -> None:
        self.ansatz = ansatz

    def fill(self, angles: Array, probabilities: Array) -> None:
        """(samples, q) → (samples, 2^q), in place."""
        simulator = cirq.Simulator(dtype=np.complex128)
        for sample, row in zip(angles, probabilities, strict=True):
            result = simulator.simulate(reservoir_circuit(self.ansatz, sample))
            row[:] = np.abs(result.final_state_vector) ** 2
