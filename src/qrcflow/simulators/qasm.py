"""Write a circuit as OpenQASM, in the few gates that every maker's parser knows."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

import numpy as np

from qrcflow.core.checks import one_of

Dialect = Literal["qasm2", "qasm3", "braket"]
"""Braket reads OpenQASM 3, but has no `include`, and its name for `cx` is `cnot`."""

HEADS = {
    "qasm2": 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{0}];\ncreg m_bits[{0}];',
    "qasm3": 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{0}] q;\nbit[{0}] m_bits;',
    "braket": "OPENQASM 3.0;\nqubit[{0}] q;\nbit[{0}] m_bits;",
}


class Instruction(NamedTuple):
    name: str  # rx, ry, rz, h, cx, cz or reset
    qubits: tuple[int, ...]
    angle: float | None = None


def program(qubits: int, instructions: Iterable[Instruction], dialect: str) -> str:
    """The instructions, and then the measurement of each qubit k into bit k."""
    lines = [HEADS[one_of("dialect", dialect, get_args(Dialect))].format(qubits)]
    for name, targets, angle in instructions:
        gate = "cnot" if (name, dialect) == ("cx", "braket") else name
        if angle is not None:
            # Every digit, and no exponent, which OpenQASM 2 allows only after a decimal point.
            gate += f"({np.format_float_positional(angle, trim='0')})"
        lines.append(f"{gate} {','.join(f'q[{k}]' for k in targets)};")
    measure = (
        "measure q[{0}] -> m_bits[{0}];" if dialect == "qasm2" else "m_bits[{0}] = measure q[{0}];"
    )
    return "\n".join([*lines, *map(measure.format, range(qubits))]) + "\n"
