"""Engines that take one sample at a time through one matrix after another: NumPy, Cirq and qsim."""

from collections.abc import Iterator, Sequence

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import Channel, Part, kraus_operators
from qrcflow.simulators.circuits.program import Program
from qrcflow.simulators.observables import TO_Z_BASIS

LARGEST_QSIM_GATE = 6  # qubits

Step = tuple[Sequence[int], Array]  # some qubits, and a matrix on them


def _applied(steps: Sequence[Step], vector: Array) -> Array:
    tensor = vector.reshape((2,) * (vector.size.bit_length() - 1))
    for qubits, matrix in steps:
        moved = np.moveaxis(tensor, qubits, range(len(qubits)))
        product = (matrix @ moved.reshape(len(matrix), -1)).reshape(tensor.shape)
        tensor = np.moveaxis(product, range(len(qubits)), qubits)
    return tensor.reshape(vector.shape)


def _on_both_sides(parts: Sequence[Part], count: int) -> Iterator[Step]:
    """ρ as a vector of 2q qubits: those of its rows, then those of its columns."""
    for part in parts:
        kraus, columns = kraus_operators(part), [count + qubit for qubit in part.qubits]
        if isinstance(part, Channel):
            yield [*part.qubits, *columns], np.sum([np.kron(k, k.conj()) for k in kraus], axis=0)
        else:
            yield from ((part.qubits, kraus[0]), (columns, kraus[0].conj()))


class NumpyEngine:
    """It serves density matrices with gates on many qubits, where BLAS does the work."""

    def __init__(self, program: Program) -> None:
        self.program = program

    def apply(self, steps: Sequence[Step], vector: Array) -> Array:
        return _applied(steps, vector)

    def final_state(self, parts: Sequence[Part]) -> Array:
        steps = [(part.qubits, kraus_operators(part)[0]) for part in parts]
        return self.apply(steps, np.eye(1, 2**self.program.qubits, dtype=complex)[0])

    def final_density(self, parts: Sequence[Part], density: Array) -> Array:
        return self.apply(list(_on_both_sides(parts, self.program.qubits)), density)

    def states(self, inputs: Array) -> Array:
        """(samples, K) → (samples, 2^q)"""
        return np.array([self.final_state(parts) for parts in self.program.bound(inputs)], complex)

    def fill(self, inputs: Array, memory: Array, outcomes: Array) -> None:
        program, steps = self.program, inputs.shape[1]
        for row, parts in enumerate(program.bound(inputs.reshape(-1, inputs.shape[2]))):
            run, step = divmod(row, steps)
            if program.is_mixed:
                outcomes[run, step] = self._mixed_step(parts, memory[run])
            else:
                state = self.final_state(parts).astype(complex)
                turned = [_applied(_to_z(basis), state) for basis in program.bases]
                outcomes[run, step] = np.abs(turned) ** 2

    def _mixed_step(self, parts: Sequence[Part], memory: Array) -> list[Array]:
        count, index = self.program.qubits, self.program.basis_states()
        density = np.zeros((2**count, 2**count), complex)
        density[np.ix_(index[:, 0], index[:, 0])] = memory
        density = self.final_density(parts, density).astype(complex)
        reduced = density[index[:, None], index].sum(axis=2)
        # Single precision would let the trace drift over a long series.
        memory[:] = reduced / reduced.trace().real
        outcomes = []
        for basis in self.program.bases:
            rows = _to_z(basis)
            columns = [([count + qubit], matrix.conj()) for (qubit,), matrix in rows]
            outcomes.append(_applied(rows + columns, density).diagonal().real.clip(0))
        return outcomes


def _to_z(basis: str) -> list[Step]:
    return [([qubit], TO_Z_BASIS[letter]) for qubit, letter in enumerate(basis) if letter != "Z"]


class CirqEngine(NumpyEngine):
    """The slow reference, in double precision."""

    def final_state(self, parts: Sequence[Part]) -> Array:
        import cirq

        from qrcflow.simulators.circuits.to_cirq import to_cirq

        simulator = cirq.Simulator(dtype=np.complex128)
        return simulator.simulate(to_cirq(parts, self.program.qubits)).final_state_vector

    def final_density(self, parts: Sequence[Part], density: Array) -> Array:
        import cirq

        from qrcflow.simulators.circuits.to_cirq import to_cirq

        simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
        circuit = to_cirq(parts, self.program.qubits)
        return simulator.simulate(circuit, initial_state=density).final_density_matrix


class QsimEngine(NumpyEngine):
    """In single precision. qsim takes any matrix, so it can move a density matrix too."""

    def apply(self, steps: Sequence[Step], vector: Array) -> Array:
        from qrcflow.simulators.qsim_binding import Simulator

        simulator = Simulator(vector.size.bit_length() - 1, [qubits for qubits, _ in steps], 1)
        matrices = [_as_floats(matrix).tolist() for _, matrix in steps]
        final = simulator.run(matrices, _as_floats(vector))
        return final.view(np.complex64).reshape(vector.shape)


def _as_floats(values: Array) -> Array:
    return values.astype(np.complex64).ravel().view(np.float32)


def require_fit_for_qsim(program: Program) -> None:
    for part in program.parts:
        largest = LARGEST_QSIM_GATE // 2 if isinstance(part, Channel) else LARGEST_QSIM_GATE
        if len(part.qubits) > largest:
            raise QrcflowError(
                f"The circuit has a matrix on the qubits {list(part.qubits)}, and qsim takes at "
                f'most {largest} at once. Use backend="numba".'
            )
