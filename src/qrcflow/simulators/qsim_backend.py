"""Simulation by qsim, in single precision, with the gates multiplied out beforehand.

Each one-qubit gate is folded into a neighbouring entangling gate. The last layer's entangling
gates and phases only relabel the outcomes, so two layers on q qubits are q − 1 matrices.
"""

import numpy as np

from qrcflow.core.machine import thread_count
from qrcflow.core.types import Array
from qrcflow.simulators.ansatz import ENTANGLERS, Ansatz
from qrcflow.simulators.qsim_binding import Simulator
from qrcflow.simulators.states import encoded_states

THREADED_FROM_QUBITS = 16
# Small batches keep the matrices and the states in the cache.
BATCH_SAMPLES = 128
BATCH_AMPLITUDES = 2**16


def _product(left: Array, right: Array) -> Array:
    """Matrix product over the first two axes, which vectorises over the samples behind them."""
    return left[:, :1] * right[:1] + left[:, 1:] * right[1:]


class Backend:
    """A wire is the pair of qubits of one entangling gate, in all layers but the last.

    `before` and `after`, (control or target, wire), hold the slots of the one-qubit gates that are
    folded into it on each side.
    """

    def __init__(self, ansatz: Ansatz) -> None:
        self.ansatz = ansatz
        self.wires = ansatz.pairs * (ansatz.layers - 1)
        # Slot 0 is the identity; slot 1 + l q + i is the one-qubit gate of layer l on qubit i.
        self.before = np.zeros((2, len(self.wires)), int)
        self.after = np.zeros_like(self.before)
        for qubit in range(ansatz.qubits if self.wires else 0):
            uses = [(wire.index(qubit), k) for k, wire in enumerate(self.wires) if qubit in wire]
            firsts = uses[:: len(uses) // (ansatz.layers - 1)]
            slots = 1 + qubit + ansatz.qubits * np.arange(ansatz.layers)
            self.before[tuple(np.transpose(firsts))] = slots[:-1]
            self.after[uses[-1]] = slots[-1]
        self.flip = np.array(ENTANGLERS[ansatz.entangler])[..., None, None]

    def fill(self, angles: Array, probabilities: Array) -> None:
        """(samples, q) → (samples, 2^q), in place."""
        qubits = self.ansatz.qubits
        threads = thread_count() if qubits >= THREADED_FROM_QUBITS else 1
        simulator = Simulator(qubits, self.wires or [[i] for i in range(qubits)], threads)
        batch = max(1, min(BATCH_SAMPLES, BATCH_AMPLITUDES >> qubits))
        for first in range(0, len(angles), BATCH_SAMPLES):
            chunk = angles[first : first + BATCH_SAMPLES]
            matrices = self._matrices(chunk)
            for k in range(0, len(chunk), batch):
                circuits = zip(
                    matrices[k : k + batch], self._starts(chunk[k : k + batch]), strict=True
                )
                states = [simulator.run(gates.tolist(), start) for gates, start in circuits]
                parts = np.array(states) if batch > 1 else states[0][None]
                np.square(parts, out=parts)
                weights = parts[:, ::2] + parts[:, 1::2]
                rows = probabilities[first + k : first + k + len(states)]
                rows[:] = weights.take(self.ansatz.source, axis=1, mode="wrap")

    def _starts(self, angles: Array) -> list[int] | Array:
        if self.ansatz.encoding == "ry":
            return [0] * len(angles)
        return encoded_states(self.ansatz.encoding, angles).astype(np.complex64).view(np.float32)

    def _one_qubit_gates(self, angles: Array) -> Array:
        """Each rotation times the data gate just before it: (2, 2, layers, q, samples)."""
        ansatz = self.ansatz
        gates = np.repeat(ansatz.rotations.transpose(2, 3, 0, 1)[..., None], len(angles), axis=-1)
        if ansatz.encoding == "ry":
            cos, sin = np.cos(angles.T / 2), np.sin(angles.T / 2)
            gates[:, :, 0] = _product(gates[:, :, 0], np.array([[cos, -sin], [sin, cos]]))
        gates[:, 1, 1:] *= np.exp(1j * (angles @ ansatz.phase_map).T)
        return gates

    def _matrices(self, angles: Array) -> Array:
        """The matrix of every wire, as qsim takes them: (samples, wires, numbers)."""
        gates = self._one_qubit_gates(angles)
        if self.wires:
            slots = gates.reshape(2, 2, -1, len(angles))
            identity = np.broadcast_to(np.eye(2)[..., None, None], (2, 2, 1, len(angles)))
            merged = self._two_qubit_gates(np.concatenate([identity, slots], axis=2))
        else:
            merged = gates[:, :, 0]
            for layer in range(1, self.ansatz.layers):
                merged = _product(gates[:, :, layer], merged)
        by_sample = merged.reshape(-1, *merged.shape[-2:]).T
        return np.ascontiguousarray(by_sample, np.complex64).view(np.float32)

    def _two_qubit_gates(self, slots: Array) -> Array:
        """(A′ ⊗ B′)(|0⟩⟨0| ⊗ 1 + |1⟩⟨1| ⊗ V)(A ⊗ B): (2, 2, 2, 2, wires, samples)."""
        control, target = (slots[:, :, k] for k in self.before)
        control_after, target_after = (slots[:, :, k] for k in self.after)
        off, on = (
            (control_after[:, bit, None] * control[bit])[:, None, :, None]
            * _product(target_after, turned)[None, :, None, :]
            for bit, turned in enumerate([target, _product(self.flip, target)])
        )
        return off + on
