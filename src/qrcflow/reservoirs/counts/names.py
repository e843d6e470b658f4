"""The file names of exported circuits, by which their counts are found again."""

import hashlib
import json
import re
from typing import Any, NamedTuple

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.quantum_reservoir import Circuit

ANY_NAME = "q*-seed*-sample*-*.qasm"
USERS_NAME = re.compile(r"q\d+-seed(\d+)-sample(\d+)-([XYZ]+)-([0-9a-f]{8})-([0-9a-f]{8})\.qasm")


def circuit_name(circuit: Circuit, seed: int, sample: int, angles: Array) -> str:
    """Its place, and a digest of its gates, so that counts cannot pass for another circuit's."""
    gates = circuit.layers, circuit.ring, circuit.encoding, circuit.entangler
    numbers = np.round(np.r_[circuit.coupling, angles] * 1e9).astype(int).tolist()
    return f"q{len(angles)}-seed{seed}-sample{sample:05d}-{digest([gates, numbers], 10)}.qasm"


class UsersName(NamedTuple):
    """Of a user's circuit. Its row has a digest of its own, which the series alone can check."""

    seed: int
    sample: int
    basis: str
    gates: str
    row: str

    @classmethod
    def parse(cls, name: str) -> "UsersName | None":
        found = USERS_NAME.fullmatch(name)
        return cls(int(found[1]), int(found[2]), found[3], found[4], found[5]) if found else None

    def __str__(self) -> str:
        place = f"q{len(self.basis)}-seed{self.seed}-sample{self.sample:05d}"
        return f"{place}-{self.basis}-{self.gates}-{self.row}.qasm"


def row_digest(row: Array) -> str:
    return digest((np.round(row, 9) + 0.0).tolist())  # Adding 0 turns −0 into 0.


def digest(content: Any, length: int = 8) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:length]
