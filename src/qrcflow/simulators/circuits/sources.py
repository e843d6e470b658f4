"""Tell what kind of circuit the user gave, without importing Qiskit or Cirq."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import GateList

# The version line is optional in OpenQASM 3, but every program declares its qubits.
_QASM = re.compile(r"\bOPENQASM\s+\d|\b(qubit|qreg)\b[^;\n]*;")


def _is_instance(given: Any, package: str, name: str) -> bool:
    """An object of a package that nobody has imported cannot exist."""
    return isinstance(given, getattr(sys.modules.get(package), name, ()))


def _is_qasm_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) and str(given).lower().endswith((".qasm", ".qasm3"))


def _is_qasm_text(given: Any) -> bool:
    return isinstance(given, str) and bool(_QASM.search(given))


def is_circuit(given: Any) -> bool:
    """Is it a Qiskit or Cirq circuit, OpenQASM text, or a path that ends in .qasm?"""
    return (
        _is_instance(given, "qiskit", "QuantumCircuit")
        or _is_instance(given, "cirq", "AbstractCircuit")
        or _is_qasm_text(given)
        or _is_qasm_path(given)
    )


def renumbered_qubits(given: Any) -> dict[int, int]:
    """The number of each Cirq LineQubit → ours, where they differ, as after a gap in the line."""
    qubits = sorted(given.all_qubits()) if _is_instance(given, "cirq", "AbstractCircuit") else []
    return {
        qubit.x: place
        for place, qubit in enumerate(qubits)
        if _is_instance(qubit, "cirq", "LineQubit") and qubit.x != place
    }


def read_circuit(given: Any) -> GateList:
    if isinstance(given, GateList):
        return given
    if _is_instance(given, "qiskit", "QuantumCircuit"):
        from qrcflow.simulators.circuits.importers.from_qiskit import from_qiskit

        return from_qiskit(given)
    if _is_instance(given, "cirq", "AbstractCircuit"):
        from qrcflow.simulators.circuits.importers.from_cirq import from_cirq

        return from_cirq(given)
    from qrcflow.simulators.circuits.importers.from_qasm import from_qasm

    if _is_qasm_text(given):
        return from_qasm(given, "the OpenQASM text")
    is_file = isinstance(given, str) and os.path.isfile(given)  # noqa: PTH113 (takes any text)
    if is_file or _is_qasm_path(given) or isinstance(given, os.PathLike):
        return from_qasm(_text_of(Path(given)), str(given))
    shown = repr(given[:60]) if isinstance(given, str) else f"a {type(given).__name__}"
    raise QrcflowError(
        "`circuit` must be a Qiskit QuantumCircuit, a Cirq Circuit, OpenQASM 3 text or the path "
        f"of a .qasm file, not {shown}."
    )


def _text_of(path: Path) -> str:
    try:
        content = path.expanduser().read_bytes()
    except OSError as error:
        raise QrcflowError(f"Cannot read the circuit {path}: {error.strerror}.") from error
    is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    # Other encodings differ from UTF-8 in comments, which do not matter.
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    return "\n".join(text.splitlines())
