"""Schrödinger's or Lindblad's equation under H(x) = H + Σ x_k drive[k], by a Chebyshev series."""

from collections.abc import Sequence

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.bands import (
    as_bands,
    as_bases,
    complex_vectors,
    real_vectors,
    spectrum_ends,
)
from qrcflow.simulators.hamiltonians.kernel import run_steps
from qrcflow.simulators.hamiltonians.operators import PauliOperator, identity
from qrcflow.simulators.memory.chebyshev import require_phase
from qrcflow.simulators.memory.simd import aligned, aligned_zeros

# A series covers at most this much phase, and with jumps this much phase and decay. Longer ones
# lose digits by cancellation.
UNITARY_PHASE, LOSSY_PHASE, DECAY = 150.0, 20.0, 4.0


class Evolution:
    """Steps of `nodes` equal parts, each of which lasts `time` and is read in all the `bases`.

    It moves state vectors, or with `is_density` density matrices, on which jumps can act.
    """

    def __init__(
        self,
        hamiltonian: PauliOperator,
        drive: Sequence[PauliOperator],
        jumps: Sequence[PauliOperator],
        time: float,
        bases: Sequence[str],
        is_density: bool,
    ) -> None:
        one, operators = identity(hamiltonian.qubits), [hamiltonian, *drive]
        low, high = np.array([spectrum_ends(operator) for operator in operators]).T
        self.time, self.bases, self.decay = time, as_bases(bases, is_density), 0.0
        if is_density:
            # Row by row, A ρ B is (A ⊗ Bᵀ) ρ.
            generators = [h.tensor(one) * -1j + one.tensor(h.conjugate()) * 1j for h in operators]
            self.frequencies = high - low
        else:
            # A constant energy is only a phase, and centring the spectrum shortens the series.
            middles = (low + high) / 2
            generators = [(h + one * -m) * -1j for h, m in zip(operators, middles, strict=True)]
            self.frequencies = (high - low) / 2
        if jumps:
            dissipator, rate = _dissipator(jumps)
            generators[0] += dissipator + one.tensor(one) * rate
            self.decay = rate * time
        self.bands = as_bands(generators[0], generators[1:])

    def run(self, inputs: Array, states: Array, nodes: int) -> tuple[Array, Array]:
        """(B, T, drives), (B, …) → probabilities (B, T, nodes, bases, 2^q), and the next states."""
        phases = self.time * (self.frequencies[0] + np.abs(inputs) @ self.frequencies[1:])
        phases = np.maximum(phases, max(self.decay, 0.1))
        require_phase(
            phases.max() * nodes if phases.max() > 0.1 else 0.0,
            "Lower `time`, or the size of the operators or of the inputs.",
        )
        longest = LOSSY_PHASE if self.decay else UNITARY_PHASE
        parts = np.ceil(np.maximum(phases / longest, self.decay / DECAY)).astype(np.int64)
        vectors, bases = real_vectors(states), self.bases
        outcomes = np.empty((*phases.shape, nodes, len(bases.hadamards), bases.size))
        run_steps(
            self.bands,
            bases,
            np.array(inputs, float, order="C"),
            phases,
            parts,
            self.time,
            self.decay,
            vectors,
            aligned(self.bands.table),
            aligned_zeros(3, vectors.shape[1]),
            outcomes,
        )
        return outcomes, complex_vectors(vectors, states[0].size).reshape(states.shape)


def _dissipator(jumps: Sequence[PauliOperator]) -> tuple[PauliOperator, float]:
    """Σ_L (L ρ L† − ½{L†L, ρ}), and about the middle of its decay rates.

    That rate sets only the speed, since a series stops when its terms are small.
    """
    one = identity(jumps[0].qubits)
    losses = sum((jump.adjoint() @ jump for jump in jumps), one * 0)
    dissipator = (losses.tensor(one) + one.tensor(losses.conjugate())) * -0.5
    for jump in jumps:
        dissipator += jump.tensor(jump.conjugate())
    return dissipator, max(-dissipator.trace().real, spectrum_ends(losses)[1] / 2)
