"""Operators as users have them: dicts, matrices, and those of Qiskit, Cirq and QuTiP.

None of those packages is imported here. If an operator is theirs, they are loaded already.
"""

import sys
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from qrcflow.core.checks import LARGEST
from qrcflow.core.machine import require_memory
from qrcflow.errors import QrcflowError
from qrcflow.simulators.hamiltonians.operators import LETTERS, PauliOperator

FORMS = "a dict of Pauli strings to numbers, a matrix, a SparsePauliOp, a cirq.PauliSum or a Qobj"
# Masks are 64-bit integers. No state of this size fits in any memory.
MOST_QUBITS_IN_A_MASK = 62
# The share of an operator that may be anti-Hermitian, by rounding.
HERMITIAN_TOLERANCE = 1e-10


def listed(name: str, given: Any) -> dict[str, Any]:
    """Operators by their names in a message. One alone need not be in a list."""
    if given is None:
        return {}
    is_array = isinstance(given, np.ndarray)
    if (is_array and given.ndim == 2) or not (is_array or _is_collection(given)):
        return {name: given}
    return {f"{name}[{k}]": operator for k, operator in enumerate(given)}


def read_operators(given: dict[str, Any]) -> dict[str, PauliOperator]:
    """All on the same number of qubits. Zero, or a sum of Cirq's, takes that of the others."""
    sums = {name: g for name, g in given.items() if _is(g, "cirq", "PauliSum", "PauliString")}
    numbers = _cirq_numbers({qubit for each in sums.values() for qubit in each.qubits})
    unsized: dict[str, Any] = sums | {name: [] for name, each in given.items() if _is_zero(each)}
    read = {name: _read(name, each) for name, each in given.items() if name not in unsized}
    sizes = {operator.qubits: name for name, operator in reversed(read.items())}
    if len(sizes) > 1:
        (one, first), (other, second) = list(sizes.items())[:2]
        raise QrcflowError(
            f"`{first}` acts on {one} qubits and `{second}` on {other}. All operators must act on "
            "the same qubits: write I for a qubit that is left alone."
        )
    qubits = max(sizes, default=max(numbers.values(), default=-1) + 1)
    if not qubits:
        raise QrcflowError("Every operator is empty, so the number of qubits is unknown.")
    if 0 < len(numbers) < qubits and not _are_on_a_line(numbers):
        raise QrcflowError(
            f"Cirq's operators name {len(numbers)} qubits and the others have {qubits}, so their "
            "places are unknown. Use LineQubits, which keep their numbers."
        )
    for name, each in unsized.items():
        read[name] = _from_terms(name, _cirq_terms(name, each, numbers, qubits), qubits)
    return {name: read[name] for name in given}


def hermitian(name: str, operator: PauliOperator) -> PauliOperator:
    """The operator without the rounding that makes it differ from its adjoint."""
    factors = operator.coefficients()
    if np.abs(factors.imag).max(initial=0) > HERMITIAN_TOLERANCE * np.abs(factors).max(initial=0):
        string, factor = max(operator.terms().items(), key=lambda term: abs(term[1].imag))
        raise QrcflowError(
            f"`{name}` is not Hermitian: its term {string} has the factor {factor:.3g}, which is "
            "not real. Add the adjoint of a hopping term, and put losses in `jumps`."
        )
    return operator * 0.5 + operator.adjoint() * 0.5


def _is(given: Any, module: str, *classes: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(given, tuple(getattr(loaded, c) for c in classes))


def _is_collection(given: Any) -> bool:
    """A list, a generator or the like. Sums of other packages can be looped over too."""
    return isinstance(given, list | tuple) or (
        isinstance(given, Iterable)
        and type(given).__module__ == "builtins"
        and not isinstance(given, dict | str | set)
    )


def _is_zero(given: Any) -> bool:
    return (isinstance(given, dict) and not given) or (isinstance(given, Number) and given == 0)


def _read(name: str, given: Any) -> PauliOperator:
    if isinstance(given, PauliOperator):
        return given
    if isinstance(given, Mapping):
        return _from_terms(name, given.items(), len(str(next(iter(given)))))
    if _is(given, "qiskit.quantum_info", "SparsePauliOp", "Pauli"):
        terms = sys.modules["qiskit.quantum_info"].SparsePauliOp(given).to_list()
        # Qiskit writes qubit 0 last.
        return _from_terms(name, [(text[::-1], f) for text, f in terms], given.num_qubits)
    if _is(given, "qiskit.quantum_info", "Operator"):
        given = given.reverse_qargs().data
    elif _is(given, "qutip", "Qobj"):
        if not given.isoper or (len(given.dims[0]) > 1 and set(given.dims[0]) != {2}):
            raise QrcflowError(f"`{name}` has dims {given.dims}. It must be an operator on qubits.")
        given = given.to("csr").data_as("csr_matrix")
    return _from_matrix(name, given)


def _from_terms(name: str, terms: Iterable[tuple[Any, Any]], qubits: int) -> PauliOperator:
    if qubits > MOST_QUBITS_IN_A_MASK:
        raise QrcflowError(f"`{name}` acts on {qubits} qubits, whose state fits in no memory.")
    summed: dict[str, complex] = {}
    for string, factor in terms:
        if not (isinstance(string, str) and string and set(string) <= set(LETTERS)):
            raise QrcflowError(
                f"`{name}` has the term {string!r}. A Pauli string has one of the capital letters "
                "I, X, Y and Z for each qubit, such as 'ZIX'."
            )
        if len(string) != qubits:
            raise QrcflowError(
                f"`{name}` has the term {string!r} of {len(string)} letters, but its first term "
                f"has {qubits}. Write I for a qubit that is left alone."
            )
        summed[string] = summed.get(string, 0) + _factor(name, string, factor)
    return PauliOperator.from_terms(qubits, summed)


def _factor(name: str, string: str, factor: Any) -> complex:
    try:
        if not isinstance(factor, str) and abs(complex(factor)) < LARGEST:
            return complex(factor)
    except (TypeError, ValueError, RuntimeError):
        pass
    raise QrcflowError(
        f"The term {string} of `{name}` has the factor {factor!r}. It must be a finite number. "
        "What depends on the input belongs in `drive`."
    )


def _from_matrix(name: str, given: Any) -> PauliOperator:
    from scipy.sparse import coo_array, issparse

    try:
        matrix: Any = coo_array(given if issparse(given) else np.asarray(given, complex), copy=True)
    except (TypeError, ValueError):
        raise QrcflowError(f"`{name}` is a {type(given).__name__}. It must be {FORMS}.") from None
    qubits = matrix.shape[0].bit_length() - 1
    if qubits < 1 or matrix.shape != (2**qubits, 2**qubits):
        raise QrcflowError(
            f"`{name}` has shape {matrix.shape}. A matrix on q qubits has 2^q rows and columns."
        )
    matrix.sum_duplicates()
    if not (np.abs(matrix.data) < LARGEST).all():
        raise QrcflowError(f"`{name}` must hold finite numbers only.")
    bands = len(np.unique(matrix.row ^ matrix.col))
    require_memory(64.0 * bands * 2**qubits, f"The Pauli strings of `{name}`")
    return PauliOperator.from_entries(qubits, matrix.row, matrix.col, matrix.data)


def _are_on_a_line(qubits: Iterable[Any]) -> bool:
    return all(_is(qubit, "cirq", "LineQubit") and qubit.x >= 0 for qubit in qubits)


def _cirq_numbers(qubits: set[Any]) -> dict[Any, int]:
    """A LineQubit keeps its number. Others are counted in Cirq's order."""
    if _are_on_a_line(qubits):
        return {qubit: qubit.x for qubit in qubits}
    return {qubit: k for k, qubit in enumerate(sorted(qubits))}


def _cirq_terms(
    name: str, given: Any, numbers: dict[Any, int], qubits: int
) -> Iterable[tuple[str, Any]]:
    for product in [given] if _is(given, "cirq", "PauliString") else given:
        letters = ["I"] * qubits
        for qubit, pauli in product.items():
            if numbers[qubit] >= qubits:
                raise QrcflowError(
                    f"`{name}` acts on {qubit}, but the other operators have {qubits} qubits."
                )
            letters[numbers[qubit]] = str(pauli)
        yield "".join(letters), product.coefficient
