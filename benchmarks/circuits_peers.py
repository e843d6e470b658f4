"""Qulacs, Aer, qsim and PennyLane Lightning on a circuit, each in every way that may be its best.

A way is made for the samples that it will run, and gives a function that computes their
probabilities. Making it is not timed, so the peers get their angles, and the matrices of their
fused gates, for nothing. They all number the qubits from the least significant bit.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import qulacs
from pennylane_lightning import lightning_qubit_ops
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator, noise
from qulacs.circuit import QuantumCircuitOptimizer

from qrcflow.core.types import Array
from qrcflow.simulators import qsim_binding
from qrcflow.simulators.circuits.gates import Channel, Part, Rotation, kraus_operators
from qrcflow.simulators.circuits.program import varies
from qrcflow.simulators.circuits.reservoir import CircuitReservoir

Work = Callable[[], Array]
Way = Callable[[Array], Work]
CNOT = np.eye(4)[[0, 1, 3, 2]]


def ways(circuit: QuantumCircuit, reservoir: CircuitReservoir) -> Iterator[tuple[str, str, Way]]:
    """The peer, how it is used, and the way."""
    reservoir = reservoir.replace()
    reservoir.program = reservoir.program._replace(parts=_one_channel(reservoir.program.parts))
    is_large = reservoir.qubits >= 10
    is_mixed = reservoir.has_memory or reservoir.program.has_channels
    # Qulacs's optimiser loses the channels.
    for width in [0] if reservoir.program.has_channels else [0, 2, 4 if is_large else 1]:
        yield "Qulacs", f"parametric, fused to {width}", partial(_parametric, reservoir, width)
    for width in (1, 2):
        yield "Qulacs", f"matrices on {width}", partial(_qulacs_matrices, reservoir, width)
    for width in (0, 2, 3) if is_mixed else (0, 3, 5):
        yield "Aer", f"fused to {width}", partial(_aer, circuit, reservoir, width)
    if not is_mixed:
        for width in (2, 3, 4):
            yield "qsim", f"fused to {width}", partial(_qsim, reservoir, width)
        for width in (1, 2):
            yield "Lightning", f"matrices on {width}", partial(_lightning, reservoir, width)


def _one_channel(parts: Sequence[Part]) -> list[Part]:
    """The two channels after a gate as one, with four Kraus operators."""
    merged: list[Part] = []
    for part in parts:
        before = merged[-1] if merged else None
        if isinstance(part, Channel) and isinstance(before, Channel) and before[0] == part[0]:
            products = (part.kraus[:, None] @ before.kraus).reshape(-1, 4)
            _, weights, operators = np.linalg.svd(products)
            merged[-1] = Channel(part.qubits, (weights[:, None] * operators).reshape(-1, 2, 2))
        else:
            merged.append(part)
    return merged


def _is_cnot(matrix: Array) -> bool:
    return np.array_equal(matrix, CNOT)


def _fused(parts: list[Part], width: int) -> list[Any]:
    """Channels, and (qubits, matrix) with the neighbours on up to `width` qubits multiplied."""
    fused: list[Any] = []
    last: dict[int, int] = {}
    for part in parts:
        entry: Any = part
        if not isinstance(part, Channel):
            qubits, matrix = part.qubits, kraus_operators(part)[0]
            earlier = {last[i] for i in qubits if i in last}
            for index in sorted(earlier) if len(qubits) <= width else []:
                if isinstance(fused[index], Channel):
                    continue
                own, before = fused[index]
                if set(own) <= set(qubits) and all(last[i] == index for i in own):
                    matrix, fused[index] = matrix @ _widened(before, own, qubits), None
                elif len(qubits) < len(own) <= width:
                    fused[index], matrix = (own, _widened(matrix, qubits, own) @ before), None
            if matrix is None:
                continue
            entry = qubits, matrix
        last.update(dict.fromkeys(part.qubits, len(fused)))
        fused.append(entry)
    return [entry for entry in fused if entry is not None]


def _widened(matrix: Array, own: tuple[int, ...], qubits: tuple[int, ...]) -> Array:
    if len(own) == len(qubits):
        return matrix if own == qubits else matrix[np.ix_([0, 2, 1, 3], [0, 2, 1, 3])]
    return np.kron(matrix, np.eye(2)) if own[0] == qubits[0] else np.kron(np.eye(2), matrix)


def _qulacs_gate(qubits: Any, matrix: Array) -> Any:
    if matrix.ndim == 3:
        return qulacs.gate.CPTP([qulacs.gate.DenseMatrix(qubits[0], k) for k in matrix])
    if _is_cnot(matrix):
        return qulacs.gate.CNOT(*qubits)
    return qulacs.gate.DenseMatrix(qubits[::-1], matrix)


def _qulacs_steps(
    reservoir: CircuitReservoir, apply: Callable[[Any, Any], None], rows: Any
) -> Work:
    count, kept = reservoir.qubits, len(reservoir.memory)
    is_mixed = kept or reservoir.program.has_channels
    assert reservoir.memory == tuple(range(kept))

    def work() -> Array:
        state: Any = qulacs.DensityMatrix(count) if is_mixed else qulacs.QuantumState(count)
        fresh = qulacs.DensityMatrix(count - kept) if kept else None
        features = np.empty((len(rows), 2**count))
        for row, out in zip(rows, features, strict=True):
            apply(row, state)
            if is_mixed:
                out[:] = state.get_matrix().diagonal().real
            else:
                vector = state.get_vector()
                out[:] = vector.real**2 + vector.imag**2
            if kept:
                memory = qulacs.state.partial_trace(state, list(range(kept, count)))
                state = qulacs.state.tensor_product(fresh, memory)
            else:
                state.set_zero_state()
        return features

    return work


def _parametric(reservoir: CircuitReservoir, width: int, inputs: Array) -> Work:
    circuit, table = (
        qulacs.ParametricQuantumCircuit(reservoir.qubits),
        reservoir.program.angle_table(),
    )
    used = []
    for part in reservoir.program.parts:
        if isinstance(part, Rotation) and varies(part):
            assert len(part.axes) == 1
            getattr(circuit, f"add_parametric_R{part.axes}_gate")(*part.qubits, 0.0)
            used.append(table.index[part.angle])
        elif isinstance(part, Rotation) and part.axes == "ZZ":
            angle: Any = part.angle
            circuit.add_multi_Pauli_rotation_gate(list(part.qubits), [3, 3], -angle)
        else:
            kraus = kraus_operators(part)
            circuit.add_gate(_qulacs_gate(part.qubits, kraus if len(kraus) > 1 else kraus[0]))
    if width:
        QuantumCircuitOptimizer().optimize(circuit, width)

    def apply(angles: list[float], state: Any) -> None:
        for k, angle in enumerate(angles):
            circuit.set_parameter(k, angle)
        circuit.update_quantum_state(state)

    return _qulacs_steps(reservoir, apply, (-table(inputs)[used].T).tolist())


def _qulacs_matrices(reservoir: CircuitReservoir, width: int, inputs: Array) -> Work:
    def apply(gates: list[Any], state: Any) -> None:
        for gate in gates:
            # A gate that is the same for all samples is made once.
            (_qulacs_gate(*gate) if isinstance(gate, tuple) else gate).update_quantum_state(state)

    rows = [_fused(parts, width) for parts in reservoir.program.bound(inputs)]
    for k, gate in enumerate(rows[0]):
        if np.array_equal(gate[1], rows[-1][k][1]):
            made = _qulacs_gate(*gate)
            for row in rows:
                row[k] = made
    return _qulacs_steps(reservoir, apply, rows)


def _aer(circuit: QuantumCircuit, reservoir: CircuitReservoir, width: int, inputs: Array) -> Work:
    model = None
    if reservoir.program.has_channels:
        one = noise.depolarizing_error(4 / 3 * reservoir.depolarizing, 1)
        one, model = (
            one.compose(noise.amplitude_damping_error(reservoir.damping)),
            noise.NoiseModel(),
        )
        model.add_all_qubit_quantum_error(one, ["h", "p", "rx", "ry", "rz"])
        model.add_all_qubit_quantum_error(one.tensor(one), ["cx", "rzz"])
    simulator = AerSimulator(
        method="density_matrix" if model or reservoir.has_memory else "statevector",
        noise_model=model,
        max_parallel_threads=1,
        fusion_enable=bool(width),
        fusion_threshold=1,
        fusion_max_qubit=max(width, 1),
        runtime_parameter_bind_enable=not reservoir.has_memory,
    )
    whole = circuit.copy_empty_like()
    if reservoir.has_memory:  # one circuit for the whole series
        for k, row in enumerate(inputs):
            whole.compose(circuit.assign_parameters(row), inplace=True)
            whole.save_probabilities(label=str(k))
            whole.reset([i for i in range(circuit.num_qubits) if i not in reservoir.memory])

        def series() -> Array:
            saved = simulator.run(whole, shots=1).result().data()
            return np.array([saved[str(k)] for k in range(len(inputs))])

        return series
    whole.compose(circuit, inplace=True)
    whole.save_probabilities()
    binds = [dict(zip(circuit.parameters, inputs.T.tolist(), strict=True))]

    def batch() -> Array:
        result = simulator.run(whole, parameter_binds=binds, shots=1).result()
        return np.array([each.data.probabilities for each in result.results])

    return batch


def _qsim(reservoir: CircuitReservoir, width: int, inputs: Array) -> Work:
    """Through its own binding, without Cirq. It has single precision only."""
    rows, count = [_fused(parts, 2) for parts in reservoir.program.bound(inputs)], reservoir.qubits
    wires = [[count - 1 - i for i in qubits] for qubits, _ in rows[0]]
    simulator = qsim_binding.Simulator(count, wires, threads=1)
    simulator.options["f"] = width
    floats = [[m.astype(np.complex64).ravel().view("f4").tolist() for _, m in row] for row in rows]

    def work() -> Array:
        features = np.empty((len(floats), 2**count))
        for matrices, out in zip(floats, features, strict=True):
            parts = np.square(simulator.run(matrices, 0))
            np.add(parts[::2], parts[1::2], out=out)
        return features

    return work


def _lightning(reservoir: CircuitReservoir, width: int, inputs: Array) -> Work:
    """Its compiled state vector, without PennyLane's layers above it."""
    count = reservoir.qubits
    state = lightning_qubit_ops.StateVectorC128(count)

    def call(qubits: Any, matrix: Array) -> Any:
        wires = [count - 1 - i for i in qubits]
        if _is_cnot(matrix):
            return state.CNOT, (wires, False, [])
        if not np.any(matrix - np.diag(matrix.diagonal())):
            phases = np.angle(matrix.diagonal() / matrix[0, 0])
            if len(wires) == 1 or np.allclose(phases, [0, phases[1], phases[1], 0], 0, 1e-14):
                return (state.RZ if len(wires) == 1 else state.IsingZZ), (wires, False, [phases[1]])
        return state.applyMatrix, (np.ascontiguousarray(matrix), wires, False)

    rows = [[call(*gate) for gate in _fused(p, width)] for p in reservoir.program.bound(inputs)]

    def work() -> Array:
        features = np.empty((len(rows), 2**count))
        for row, out in zip(rows, features, strict=True):
            state.resetStateVector()
            for function, arguments in row:
                function(*arguments)
            out[:] = lightning_qubit_ops.MeasurementsC128(state).probs()
        return features

    return work
