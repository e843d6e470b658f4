"""A Cirq circuit → the gate list. The qubits are numbered in Cirq's own sorted order."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import cirq
import numpy as np
import sympy

from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.expressions import Expression, call
from qrcflow.simulators.circuits.gates import (
    Channel,
    Gate,
    GateList,
    Part,
    Rotation,
    Unitary,
    diagonal_evolution,
    evolution,
)
from qrcflow.simulators.circuits.importers.collector import (
    CLASSICAL_CONTROL,
    LARGEST_MATRIX,
    MEASUREMENT,
    NO_DEFINITION,
    collect,
)

# P^t is a rotation by π t, up to a global phase.
POWERS = {
    cirq.XPowGate: "X",
    cirq.YPowGate: "Y",
    cirq.ZPowGate: "Z",
    cirq.XXPowGate: "XX",
    cirq.YYPowGate: "YY",
    cirq.ZZPowGate: "ZZ",
}
OPERATORS = {"Add": "+", "Mul": "*", "Pow": "**", "Mod": "%"}
Numbers = Mapping[cirq.Qid, int]


def from_cirq(circuit: cirq.AbstractCircuit, order: Sequence[cirq.Qid] = ()) -> GateList:
    numbers = {qubit: k for k, qubit in enumerate(order or sorted(circuit.all_qubits()))}
    operations = (
        (f"`{_shown(operation)}`, in moment {index} (counted from 0)", _gates(operation, numbers))
        for index, moment in enumerate(circuit)
        for operation in moment
    )
    return collect(len(numbers), sorted(cirq.parameter_names(circuit)), operations)


def _shown(operation: cirq.Operation) -> str:
    """Not by `str`, which is slow for an angle with symbols, and has many lines for a matrix."""
    if operation.gate is None and not isinstance(operation.untagged, cirq.CircuitOperation):
        return str(operation)
    return f"{_name(operation)}({', '.join(map(str, operation.qubits))})"


def _name(operation: cirq.Operation) -> str:
    return type(operation.gate or operation.untagged).__name__.lstrip("_")


def _gates(operation: cirq.Operation, numbers: Numbers) -> Iterator[Gate]:
    """A gate on up to three qubits stays one gate. Larger ones, and subcircuits, are opened."""
    operation = operation.untagged
    if any(qubit.dimension != 2 for qubit in operation.qubits):
        raise QrcflowError("it acts on a qudit, and only qubits are supported")
    if any(qubit not in numbers for qubit in operation.qubits):
        raise QrcflowError("its decomposition needs qubits that the circuit does not have")
    if cirq.control_keys(operation) or getattr(operation, "repeat_until", None):
        raise QrcflowError(CLASSICAL_CONTROL)
    qubits, gate = tuple(numbers[qubit] for qubit in operation.qubits), operation.gate
    if not qubits:  # a global phase
        return
    if gate is not None and cirq.is_measurement(gate):
        if (
            not isinstance(gate, cirq.MeasurementGate)
            or any(gate.invert_mask)
            or gate.confusion_map
        ):
            raise QrcflowError(
                "only plain measurements are supported. Use `observables` for another basis, and "
                "`readout_error` for flipped bits"
            )
        yield Gate(MEASUREMENT, qubits, ())
    elif gate is not None and (parts := _parts(operation, qubits)) is not None:
        yield Gate(_name(operation), qubits, tuple(parts))
    elif (inner := cirq.decompose_once(operation, None)) is not None:
        gates = [opened for step in inner for opened in _gates(step, numbers)]
        if gate is None or len(qubits) > LARGEST_MATRIX:
            yield from gates
        else:
            yield Gate(_name(operation), qubits, tuple(p for g in gates for p in g.parts))
    elif (parts := _fixed(operation, qubits) or _power(gate, qubits)) is not None:
        yield Gate(_name(operation), qubits, tuple(parts))
    else:
        raise QrcflowError(NO_DEFINITION)


def _parts(operation: cirq.Operation, qubits: tuple[int, ...]) -> list[Part] | None:
    """None for a gate that is better decomposed."""
    gate: Any = operation.gate
    for kind, axes in POWERS.items():
        if isinstance(gate, kind):
            return [Rotation(qubits, axes, _expression(sympy.pi * gate.exponent))]
    if isinstance(gate, cirq.WaitGate):
        return []
    if not cirq.is_parameterized(gate):
        return _fixed(operation, qubits) if len(qubits) <= LARGEST_MATRIX else None
    # Cirq has no decomposition of these with symbols.
    return _power(gate, qubits) if isinstance(gate, cirq.CZPowGate | cirq.ControlledGate) else None


def _fixed(operation: cirq.Operation, qubits: tuple[int, ...]) -> list[Part] | None:
    if cirq.is_parameterized(operation):
        return None
    if cirq.has_unitary(operation):
        return [Unitary(qubits, np.array(cirq.unitary(operation), complex))]
    kraus = cirq.kraus(operation, None)
    return None if kraus is None else [Channel(qubits, np.array(kraus, complex))]


def _power(gate: Any, qubits: tuple[int, ...]) -> list[Part] | None:
    """G^t = Σ exp(i π t (λ + shift)) P, by the eigenvalues λ and projectors P that define G."""
    acts = np.ones(1)  # for each value of the controls
    if isinstance(gate, cirq.ControlledGate):
        acts = np.zeros(gate.control_qid_shape)
        acts[tuple(np.transpose(list(gate.control_values.expand())))] = 1
        gate = gate.sub_gate
    if isinstance(gate, cirq.GlobalPhaseGate):
        phase = sympy.expand(sympy.log(gate.coefficient) / sympy.I, force=True)
        return list(diagonal_evolution(qubits, -acts.ravel(), _expression(phase)))
    if not isinstance(gate, cirq.EigenGate) or isinstance(gate, cirq.PhasedISwapPowGate):
        return None
    terms = [(value + gate.global_shift) * part for value, part in gate._eigen_components()]
    hamiltonian = -np.pi * np.sum(terms, axis=0, dtype=complex)
    return evolution(qubits, hamiltonian, _expression(gate.exponent), acts.ravel())


def _expression(value: Any) -> Expression:
    if getattr(value, "is_number", True):
        if abs((number := complex(value)).imag) > 1e-12:
            raise QrcflowError(f"its angle has {value}, which is not a real number")
        return number.real
    if isinstance(value, sympy.Symbol):
        return value.name
    name = type(value).__name__
    if name not in ("Add", "Mul", "Min", "Max") and not value.is_Function and not value.is_Pow:
        raise QrcflowError(f"its angle has {value}, which cannot be evaluated")
    arguments = [_expression(argument) for argument in value.args]
    if name in ("conjugate", "re"):
        return arguments[0]
    function = partial(call, OPERATORS.get(name, name.lower()))
    return reduce(function, arguments) if len(arguments) > 2 else function(*arguments)
