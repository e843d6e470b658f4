"""Seeded random circuits, and what their makers' simulators give for them."""

from functools import reduce

import cirq
import numpy as np
import sympy
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterVector, library
from qiskit.quantum_info import Statevector, random_unitary

STANDARD = [
    gate
    for gate in library.get_standard_gate_name_mapping().values()
    if isinstance(gate, Gate) and gate.num_qubits
]
PAULIS = {"I": cirq.I, "X": cirq.X, "Y": cirq.Y, "Z": cirq.Z}


def random_angle(rng, x, sin):
    a, b = (x[k] for k in rng.integers(len(x), size=2))
    number = float(rng.normal())
    return [number, a, number * a - b / 3, a * b + number, sin(a) ** 2 - b][rng.integers(5)]


def random_qiskit(rng, qubits, depth, widest=4):
    x, circuit = ParameterVector("x", 3), QuantumCircuit(qubits)
    for k, parameter in enumerate(x):
        circuit.ry(parameter, k % qubits)
    kinds = [gate for gate in STANDARD if gate.num_qubits <= min(qubits, widest)]
    for _ in range(depth):
        kind = kinds[rng.integers(len(kinds))]
        gate = kind.base_class(*(random_angle(rng, x, np.sin) for _ in kind.params))
        if rng.random() < 0.05:
            gate = library.UnitaryGate(random_unitary(2**kind.num_qubits, rng))
        circuit.append(gate, rng.permutation(qubits)[: kind.num_qubits].tolist())
    return circuit


def random_chain(rng, qubits, layers):
    """Layers of gates between neighbours, in which the far qubits are entangled late."""
    x, circuit = ParameterVector("x", 3), QuantumCircuit(qubits)
    for parameter in x:
        circuit.ry(parameter, int(rng.integers(qubits)))
    for _ in range(layers):
        order = list(range(qubits))[:: rng.choice([1, -1])]
        for qubit in order:
            getattr(circuit, rng.choice(["rx", "ry", "rz"]))(random_angle(rng, x, np.sin), qubit)
        gate = rng.choice(["cx", "cz", "rzz", "rxx", "iswap", "ch"])
        for pair in zip(order, order[1:] + order[: rng.integers(2)], strict=False):
            getattr(circuit, gate)(*(x[:1] if gate.startswith("r") else []), *pair)
    return circuit


def qiskit_states(circuit, inputs):
    bound = [circuit.assign_parameters(row) for row in inputs]
    return np.array([Statevector(each).reverse_qargs().data for each in bound])


def random_cirq(rng, count, depth, channels=False, widest=3):
    x, qubits = sympy.symbols("x0:3"), cirq.LineQubit.range(count)
    circuit = cirq.Circuit(cirq.ry(x[k % 3])(qubits[k % count]) for k in range(max(count, 3)))
    powers = [cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.CNOT, cirq.XX, cirq.YY, cirq.ZZ]
    powers += [cirq.SWAP, cirq.ISWAP, cirq.CCX, cirq.CCZ, cirq.Y.controlled()]
    for _ in range(depth):
        a, b, c = (random_angle(rng, x, sympy.sin) for _ in range(3))
        p = rng.uniform(0, 0.3)
        gates = [gate**a for gate in powers] + powers[:6] * 2
        gates += [
            cirq.FSimGate(a, b),
            cirq.PhasedXPowGate(phase_exponent=a, exponent=b),
            cirq.PhasedXZGate(x_exponent=a, z_exponent=b, axis_phase_exponent=c),
            cirq.PhasedISwapPowGate(phase_exponent=a, exponent=b),
            cirq.rx(a).controlled(control_values=[0]),
            cirq.PauliStringPhasorGate(cirq.DensePauliString("XZY"), exponent_neg=a),
            cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=int(rng.integers(99)))),
            cirq.CSWAP,
        ]
        if channels:
            gates += [cirq.depolarize(p), cirq.depolarize(p, 2), cirq.amplitude_damp(p)]
            gates += [cirq.phase_damp(p), cirq.generalized_amplitude_damp(p, 0.2), cirq.bit_flip(p)]
            gates += [cirq.ResetChannel(), cirq.CZ.with_probability(p)]
        gates = [gate for gate in gates if cirq.num_qubits(gate) <= min(count, widest)]
        gate = gates[rng.integers(len(gates))]
        circuit.append(gate(*(qubits[k] for k in rng.permutation(count)[: cirq.num_qubits(gate)])))
    return circuit


def cirq_densities(circuit, inputs, memory=()):
    """The density matrix of all qubits at the end of each step."""
    qubits = sorted(circuit.all_qubits())
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    resets = cirq.Circuit(cirq.reset(q) for k, q in enumerate(qubits) if k not in memory)
    densities = [0]
    for row in inputs:
        values = {f"x{k}": value for k, value in enumerate(row)}
        result = simulator.simulate(resets + circuit, values, qubits, densities[-1])
        densities.append(result.final_density_matrix.copy())
    return np.array(densities[1:])


def expectations(densities, strings):
    operators = [reduce(np.kron, [cirq.unitary(PAULIS[p]) for p in string]) for string in strings]
    return np.einsum("tij,sji->ts", densities, operators).real


def random_strings(rng, qubits, count=5):
    return ["".join(rng.choice(list("IXYZ"), qubits)) for _ in range(count)]
