"""A Qiskit circuit → the gate list. Qiskit's qubit i is our qubit i."""

import ast
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit import circuit as qc
from qiskit.circuit import library
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.expressions import Expression, call
from qrcflow.simulators.circuits.gates import (
    BARRIER,
    RESET,
    Channel,
    Gate,
    GateList,
    Part,
    Rotation,
    Unitary,
    evolution,
)
from qrcflow.simulators.circuits.importers.collector import (
    CLASSICAL_CONTROL,
    LARGEST_MATRIX,
    MEASUREMENT,
    NO_DEFINITION,
    collect,
)

ROTATIONS = {
    library.RXGate: "X",
    library.RYGate: "Y",
    library.RZGate: "Z",
    library.PhaseGate: "Z",
    library.RXXGate: "XX",
    library.RYYGate: "YY",
    library.RZZGate: "ZZ",
    library.RZXGate: "ZX",
}
STANDARD_GATES = {gate.base_class for gate in library.get_standard_gate_name_mapping().values()}
LARGEST_EXACT_EVOLUTION = 10  # qubits
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}


def from_qiskit(circuit: QuantumCircuit, places: Sequence[str] = ()) -> GateList:
    """`places` tells where each instruction stands in a source file, if it came from one."""

    def operations() -> Iterator[tuple[str, Iterator[Gate]]]:
        for index, instruction in enumerate(circuit.data):
            qubits = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
            where = places[index] if places else f"instruction {index} (counted from 0)"
            place = f"`{instruction.name}` on qubits {list(qubits)}, {where}"
            yield place, _gates(instruction.operation, qubits)

    names = [parameter.name for parameter in circuit.parameters]
    return collect(circuit.num_qubits, names, operations())


def _gates(operation: Any, qubits: tuple[int, ...]) -> Iterator[Gate]:
    """A standard gate stays one gate. A composite gate is opened."""
    if isinstance(operation, qc.Barrier | qc.Measure):
        yield Gate(BARRIER if isinstance(operation, qc.Barrier) else MEASUREMENT, qubits, ())
    elif isinstance(operation, qc.BoxOp):
        yield from _opened(operation.body, qubits)
    elif isinstance(operation, qc.ForLoopOp):
        values, counter, body = operation.params
        for value in values:
            known = {} if counter is None else {counter: value}
            yield from _opened(body.assign_parameters(known, strict=False), qubits)
    elif isinstance(operation, qc.ControlFlowOp | qc.Store | qc.BreakLoopOp | qc.ContinueLoopOp):
        raise QrcflowError(CLASSICAL_CONTROL)
    elif not qubits:  # a global phase
        return
    elif (parts := _parts(operation, qubits)) is not None:
        yield Gate(operation.name, qubits, tuple(parts))
    elif getattr(operation, "base_class", None) in STANDARD_GATES:
        inner = _opened(_definition(operation), qubits)
        yield Gate(operation.name, qubits, tuple(part for gate in inner for part in gate.parts))
    else:
        yield from _opened(_definition(operation), qubits)


def _opened(body: QuantumCircuit, qubits: tuple[int, ...]) -> Iterator[Gate]:
    for instruction in body.data:
        own = tuple(qubits[body.find_bit(qubit).index] for qubit in instruction.qubits)
        try:
            yield from _gates(instruction.operation, own)
        except QrcflowError as error:
            raise QrcflowError(f"in its `{instruction.name}`, {error}") from error


def _definition(operation: Any) -> QuantumCircuit:
    try:
        if getattr(operation, "definition", None) is not None:
            return operation.definition
        # Cliffords, permutations and annotated gates are known to the transpiler alone.
        alone = QuantumCircuit(operation.num_qubits, operation.num_clbits)
        alone.append(operation, alone.qubits, alone.clbits)
        return transpile(
            alone, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
        )
    except QiskitError as error:
        raise QrcflowError(NO_DEFINITION) from error


def _parts(operation: Any, qubits: tuple[int, ...]) -> list[Part] | None:
    """None for a gate that must be decomposed."""
    kind, values = getattr(operation, "base_class", None), getattr(operation, "params", [])
    if kind in ROTATIONS:
        return [Rotation(qubits, ROTATIONS[kind], _expression(values[0]))]
    if kind is library.UGate:
        theta, phi, lam = map(_expression, values)
        return [Rotation(qubits, *turn) for turn in (("Z", lam), ("Y", theta), ("Z", phi))]
    if kind is qc.Reset:
        return [Channel(qubits, RESET)]
    if kind is qc.Delay:
        return []
    if operation.name == "kraus":
        return [Channel(qubits, np.array([_big_endian(matrix) for matrix in values]))]
    if kind is library.HamiltonianGate:
        return evolution(qubits, _big_endian(values[0]), _expression(values[1]))
    if kind is library.PauliEvolutionGate:
        return _exact_evolution(operation, qubits)
    is_small = len(qubits) <= LARGEST_MATRIX or kind is library.UnitaryGate
    is_fixed = not any(getattr(value, "parameters", None) for value in values)
    if is_small and is_fixed and isinstance(operation, qc.Gate) and hasattr(operation, "__array__"):
        return [Unitary(qubits, _big_endian(operation.to_matrix()))]
    return None


def _exact_evolution(gate: Any, qubits: tuple[int, ...]) -> list[Part] | None:
    """exp(−i t H), as Qiskit's Statevector has it, unless the user chose a product formula.

    If all terms commute, the gate's own definition is exact, and faster.
    """
    synthesis = gate.synthesis
    is_default = type(synthesis) is LieTrotter and synthesis.reps == 1
    if not (is_default or isinstance(synthesis, MatrixExponential)):
        return None
    given = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    terms = [
        SparsePauliOp.from_sparse_observable(term) if isinstance(term, SparseObservable) else term
        for term in given
    ]
    hamiltonian = SparsePauliOp.sum(terms)
    if is_default and len(hamiltonian.group_commuting()) == 1:
        return None
    if is_default and len(qubits) > LARGEST_EXACT_EVOLUTION:
        warnings.warn(
            f"A PauliEvolutionGate on over {LARGEST_EXACT_EVOLUTION} qubits, whose terms do not "
            "commute, runs as one Trotter step, as on a device. Its `synthesis` sets more steps.",
            RuntimeWarning,
            stacklevel=2,
        )
        return None
    return evolution(qubits, _big_endian(hamiltonian.to_matrix()), _expression(gate.time))


def _big_endian(matrix: Array) -> Array:
    """Qiskit's first qubit is the least significant bit of a matrix."""
    count = len(matrix).bit_length() - 1
    order = np.arange(len(matrix)).reshape((2,) * count).T.ravel()
    return np.asarray(matrix, complex)[np.ix_(order, order)]


def _expression(value: Any) -> Expression:
    """Through the text that Qiskit prints, since its other way out, SymPy, is slow to import."""
    if isinstance(value, qc.Parameter):
        return value.name
    if not getattr(value, "parameters", None):
        return _real(complex(value))
    renamed = {old: qc.Parameter(f"p{k}_{old.uuid.hex}") for k, old in enumerate(value.parameters)}
    names = {new.name: old.name for old, new in renamed.items()}

    def converted(node: ast.expr) -> Expression:
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return float(number)
            case ast.Name(id=name) if name in names:
                return names[name]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return call("*", -1.0, converted(operand))
            case ast.BinOp(left=left, op=operator, right=right):
                return call(OPERATORS[type(operator)], converted(left), converted(right))
            case ast.Call(func=ast.Name(id=function), args=[argument]):
                inner = converted(argument)
                return inner if function == "conj" else call(function, inner)
        raise SyntaxError

    try:
        return converted(ast.parse(str(value.subs(renamed)), mode="eval").body)
    except SyntaxError as error:
        raise QrcflowError(f"its angle, {value}, is not a real number") from error


def _real(number: complex) -> float:
    if abs(number.imag) > 1e-12:
        raise QrcflowError(f"its angle, {number}, is not a real number")
    return number.real
