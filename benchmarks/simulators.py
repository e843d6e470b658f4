"""The default circuit in each simulator. Each function prepares it, and returns the timed work."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from measure import Work
from qrcflow import QuantumReservoir
from qrcflow.core.types import Array
from qrcflow.simulators.ansatz import rotation

LAYERS, COUPLING = 2, 0.5


def inputs(qubits: int, samples: int) -> Array:
    return np.random.default_rng(1).uniform(0, 2 * np.pi, (samples, qubits))


def gates(qubits: int) -> Iterator[tuple[str, int, Any]]:
    """(name, wire, argument), with wire 0 the least significant bit, as the peers count."""
    top = qubits - 1
    yield from (("ry", top - i, i) for i in range(qubits))
    for layer in np.random.default_rng(0).uniform(0, 2 * np.pi, (LAYERS, qubits, 3)):
        for i, (x, y, z) in enumerate(layer):
            yield "fixed", top - i, rotation("z", z) @ rotation("y", y) @ rotation("x", x)
        for i in range(top):
            yield "cnot", top - i - 1, top - i
            yield "rz", top - i - 1, i


def ours(qubits: int, samples: int, backend: str) -> Work:
    reservoir, angles = QuantumReservoir(qubits, backend=backend), inputs(qubits, samples)
    return lambda: reservoir.probabilities(angles)


def plain_qsimcirq(qubits: int, samples: int) -> Work:
    import qsimcirq

    simulator, reservoir = qsimcirq.QSimSimulator(), QuantumReservoir(qubits)
    return lambda: [
        np.abs(simulator.simulate(reservoir.circuit(angles)).final_state_vector) ** 2
        for angles in inputs(qubits, samples)
    ]


def qulacs(qubits: int, samples: int, fused: int) -> Work:
    """One parametric circuit and one state, reused. If `fused`, its optimiser merges the gates."""
    from qulacs import ParametricQuantumCircuit, QuantumCircuit, QuantumState
    from qulacs.circuit import QuantumCircuitOptimizer

    circuit, state, sources, factors = (
        ParametricQuantumCircuit(qubits),
        QuantumState(qubits),
        [],
        [],
    )
    for name, wire, argument in gates(qubits):
        if name == "fixed":
            circuit.add_dense_matrix_gate(wire, argument)
        elif name == "cnot":
            circuit.add_CNOT_gate(argument, wire)
        else:
            getattr(circuit, f"add_parametric_{name.upper()}_gate")(wire, 0.0)
            sources.append(argument)
            # Qulacs turns the other way.
            factors.append(-1.0 if name == "ry" else -COUPLING)
    optimizer, angles = QuantumCircuitOptimizer(), inputs(qubits, samples)

    def merged() -> Any:
        plain = QuantumCircuit(qubits)
        for index in range(circuit.get_gate_count()):
            gate = circuit.get_gate(index)
            if gate.is_parametric():
                plain.add_dense_matrix_gate(gate.get_target_index_list(), gate.get_matrix())
            else:
                plain.add_gate(gate)
        optimizer.optimize(plain, fused)
        return plain

    def work() -> Array:
        probabilities = np.empty((samples, 2**qubits))
        for out, values in zip(probabilities, (angles[:, sources] * factors).tolist(), strict=True):
            for index, value in enumerate(values):
                circuit.set_parameter(index, value)
            state.set_zero_state()
            (merged() if fused else circuit).update_quantum_state(state)
            np.square(np.abs(state.get_vector()), out=out)
        return probabilities

    return work


def aer(qubits: int, samples: int) -> Work:
    """One transpiled circuit, with all samples bound in one call."""
    from qiskit import QuantumCircuit, transpile
    from qiskit.circuit import ParameterVector
    from qiskit_aer import AerSimulator

    symbols, circuit = ParameterVector("phi", qubits), QuantumCircuit(qubits)
    for name, wire, argument in gates(qubits):
        if name == "fixed":
            circuit.unitary(argument, wire)
        elif name == "cnot":
            circuit.cx(argument, wire)
        else:
            getattr(circuit, name)(symbols[argument] * (1 if name == "ry" else COUPLING), wire)
    circuit.save_probabilities()
    simulator = AerSimulator(
        method="statevector",
        precision="single",
        max_parallel_threads=1,
        runtime_parameter_bind_enable=True,
    )
    circuit = transpile(circuit, simulator, optimization_level=0)
    binds = [dict(zip(symbols, inputs(qubits, samples).T.tolist(), strict=True))]

    def work() -> list[Array]:
        result = simulator.run(circuit, parameter_binds=binds, shots=1).result()
        return [result.data(index)["probabilities"] for index in range(samples)]

    return work
