"""OpenQASM 3 → the gate list, by Qiskit's parser, or by Cirq's where Qiskit is not installed."""

import re
from importlib.util import find_spec

from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import GateList

INSTALL = "Install Qiskit's parser with: pip install 'qrcflow[qiskit]'"


def from_qasm(text: str, source: str) -> GateList:
    """`source` names the text in messages."""
    if find_spec("qiskit") and find_spec("qiskit_qasm3_import"):
        from qrcflow.simulators.circuits.importers.qasm_by_qiskit import parse

        return parse(text, source)
    if find_spec("ply"):
        return _parse_by_cirq(text, source)
    raise QrcflowError(f"Cannot read {source}: no parser of OpenQASM is installed. {INSTALL}")


def _parse_by_cirq(text: str, source: str) -> GateList:
    import cirq
    import sympy
    from cirq.contrib.qasm_import._parser import QasmParser

    from qrcflow.simulators.circuits.importers.from_cirq import from_cirq

    # Not `circuit_from_qasm`, which loses the idle qubits and the order of the registers.
    parser = QasmParser()
    parser.functions = {name: getattr(sympy, name) for name in parser.functions}
    sized = re.sub(r"\b(input\s+(?:float|angle))(?=\s+\w)", r"\1[64]", text)  # It needs a width.
    try:
        parsed = parser.parse(sized)
    except Exception as error:  # The parser lets errors of many types through.
        cause = " ".join(str(error).split())
        raise QrcflowError(
            f"Cannot read {source} with Cirq's parser, which knows only a part of OpenQASM 3: "
            f"{cause}. {INSTALL}"
        ) from error
    registers = parsed.qregs.items()
    order = [cirq.NamedQubit(f"{name}_{k}") for name, size in registers for k in range(size)]
    circuit = from_cirq(parsed.circuit, order)
    return circuit._replace(parameters=tuple(getattr(parsed, "input_params", circuit.parameters)))
