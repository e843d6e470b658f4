"""Counts of measured outcomes, as Qiskit and Cirq give them, in one bit order."""

from collections import Counter
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

SOURCES = ("qiskit", "cirq")


def count_vector(counts: Any, source: str, qubits: int, where: str) -> Array:
    """One circuit's counts → (2^q,), indexed with qubit 0 as the most significant bit.

    Qiskit writes qubit 0 as the last character, or the least significant bit of a number. Cirq
    writes it first, or as the most significant bit.
    """
    if source == "cirq" and hasattr(counts, "measurements"):
        counts = _histogram(counts.measurements, where)
    if not isinstance(counts, Mapping):
        raise QrcflowError(
            f"{where} must map outcomes to counts, and is a {type(counts).__name__}. Give Qiskit's "
            "get_counts(), or Cirq's result or its histogram."
        )
    vector = np.zeros(2**qubits, np.int64)
    for outcome, count in counts.items():
        number: Any = count
        is_number = isinstance(count, Real) and not isinstance(count, bool)
        if not (is_number and 0 <= number < 2**53 and number == int(number)):
            raise QrcflowError(
                f"{where} has {count!r} for the outcome {outcome!r}. Counts must be whole numbers "
                "of shots, not probabilities."
            )
        bits = _bits(outcome, source, qubits, where)
        vector[int(bits[::-1] if source == "qiskit" else bits, 2)] += int(number)
    if not vector.any():
        raise QrcflowError(f"{where} has no shots.")
    return vector


def _bits(outcome: Any, source: str, qubits: int, where: str) -> str:
    """The outcome's bits, in the order in which its source writes them."""
    bits = ""
    if isinstance(outcome, tuple):
        bits = "".join(str(int(b)) if isinstance(b, Integral | np.bool_) else "?" for b in outcome)
    elif isinstance(outcome, Integral):
        bits = f"{outcome:0{qubits}b}"
    elif isinstance(outcome, str):
        bits = outcome.replace(" ", "")
        # Qiskit's raw results are hexadecimal, and JSON turns Cirq's integers into decimal text.
        if source == "qiskit":
            base, is_number = 16, bits.startswith("0x")
        else:
            is_bit_string = len(bits) == qubits and not bits.strip("01")
            is_padded = len(bits) > 1 and bits.startswith("0")
            base, is_number = 10, not (is_bit_string or is_padded)
        if is_number:
            try:
                bits = f"{int(bits, base):0{qubits}b}"
            except ValueError:
                bits = ""
    if not bits or bits.strip("01"):
        raise QrcflowError(f"{where} has the outcome {outcome!r}, which {source} does not write.")
    if len(bits) != qubits:
        raise QrcflowError(
            f"{where} has the outcome {outcome!r}, of {len(bits)} bits, and the circuit has "
            f"{qubits} qubits. Measure each qubit once, and nothing else."
        )
    return bits


def _histogram(measurements: Mapping[str, Array], where: str) -> Counter[tuple[int, ...]]:
    """Cirq measures all qubits under one key, or after reading OpenQASM, each under NAME_k."""
    keys = list(measurements)
    if len(keys) > 1:
        numbered = {key.rpartition("_")[2]: key for key in keys}
        if set(numbered) != set(map(str, range(len(keys)))):
            raise QrcflowError(
                f"{where} has the measurement keys {', '.join(keys)}, whose order is not known. "
                "Give its multi_measurement_histogram, with the keys in the order of the qubits."
            )
        keys = [numbered[str(k)] for k in range(len(keys))]
    shots = np.hstack([measurements[key] for key in keys]).astype(int).tolist() if keys else []
    return Counter(map(tuple, shots))
