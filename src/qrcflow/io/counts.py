"""Counts of measured outcomes, as Qiskit, Cirq and Braket give them, in one bit order."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

SOURCES = ("qiskit", "cirq", "braket")
# The package that defines a result's class → the source of that result.
MAKERS = {"qiskit_aer": "qiskit", "qiskit_ibm_runtime": "qiskit"} | {s: s for s in SOURCES}


def entries_of(results: Any) -> list[Any] | None:
    """One entry for each circuit, from a list or from the result of a whole job. Else None."""
    source = source_of(results)
    if source == "braket" and hasattr(results, "results"):
        return list(results.results())
    if source == "qiskit" and hasattr(results, "results"):
        return [results.get_counts(k) for k in range(len(results.results))]
    if (bits := _bit_array(results)) is not None:
        # SamplerV2 gives a circuit that was run at several values of its parameters one array.
        return [bits[place] for place in np.ndindex(bits.shape)] if bits.shape else [bits]
    is_job = source == "qiskit" and isinstance(results, Iterable) and hasattr(results, "metadata")
    if not (is_job or isinstance(results, Sequence)) or isinstance(results, str | bytes):
        return None if source is None or isinstance(results, Mapping) else [results]
    # Cirq's `run_batch` gives a list for each circuit.
    return [entry for part in results for entry in entries_of(part) or [part]]


def source_of(counts: Any) -> str | None:
    """The package that made one circuit's counts, if their type shows it."""
    packages = (kind.__module__.partition(".")[0] for kind in type(counts).__mro__)
    if found := next((MAKERS[name] for name in packages if name in MAKERS), None):
        return found
    if not (isinstance(counts, Mapping) and counts):
        return None
    outcome = next(iter(counts))
    is_histogram = isinstance(counts, Counter) and isinstance(outcome, Integral)
    return "cirq" if is_histogram or isinstance(outcome, tuple) else None


def count_vector(counts: Any, source: str, qubits: int, where: str) -> Array:
    """One circuit's counts → (2^q,), indexed with qubit 0 as the most significant bit.

    Qiskit writes qubit 0 as the last character, or the least significant bit of a number. Cirq
    and Braket write it first, or as the most significant bit.
    """
    if (maker := source_of(counts)) not in (None, source):
        raise QrcflowError(
            f"{where} has the form of {maker}'s counts, and `source` is {source}. Give "
            f'source="{maker}", or if {source} did write it, a plain dict of bit strings.'
        )
    counts = _as_mapping(counts, maker, where)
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


def require_all_qubits(entries: Iterable[Any], what: str) -> None:
    """A number does not show its width, so the histogram of one qubit would pass for several."""
    one_bit = {0, 1, (0,), (1,), "0", "1", "0x0", "0x1"}
    seen = {outcome for e in entries for outcome in (e if isinstance(e, Mapping) else [None])}
    if seen and seen <= one_bit:
        raise QrcflowError(
            f"{what} has no outcome but 0 and 1, as if one qubit was measured, and the circuits "
            "have more. Cirq reads OpenQASM with a key for each qubit, so give its whole result, "
            "and not one key's histogram. Or write each outcome with a bit for every qubit."
        )


def _as_mapping(counts: Any, maker: str | None, where: str) -> Mapping[Any, Any]:
    if maker == "cirq" and hasattr(counts, "measurements"):
        return _histogram(counts.measurements, where)
    if maker == "braket" and getattr(counts, "measurements", None) is not None:
        order = np.argsort(counts.measured_qubits)
        # Other numbers are a device's own, which say nothing of the order of our qubits.
        is_ours = sorted(counts.measured_qubits) == list(range(len(order)))
        return _tally(counts.measurements[:, order] if is_ours else counts.measurements)
    if maker == "qiskit" and len(parts := entries_of(counts) or []) == 1:
        return parts[0].get_counts() if hasattr(parts[0], "num_bits") else _plain(parts[0], where)
    return _plain(counts, where)


def _plain(counts: Any, where: str) -> Mapping[Any, Any]:
    if not isinstance(counts, Mapping):
        raise QrcflowError(
            f"{where} must map outcomes to counts, and is a {type(counts).__name__}. Give one "
            "circuit's result from Qiskit, Cirq or Braket, or its counts."
        )
    return counts


def _bit_array(result: Any) -> Any:
    """The shots of one of SamplerV2's results, with the registers in the order of their bits."""
    if source_of(result) != "qiskit":
        return None
    if hasattr(result, "num_bits"):
        return result
    data = getattr(result, "data", result)
    registers = list(data.values()) if type(data).__name__ == "DataBin" else []
    if registers and all(hasattr(register, "num_bits") for register in registers):
        return registers[0].concatenate_bits(registers)
    return None


def _bits(outcome: Any, source: str, qubits: int, where: str) -> str:
    """The outcome's bits, in the order in which its source writes them."""
    bits = ""
    # A `multi_measurement_histogram` has an item for each key, and one key may hold every qubit.
    value = outcome[0] if isinstance(outcome, tuple) and len(outcome) == 1 else outcome
    if isinstance(value, tuple):
        items = [b for item in value for b in (item if isinstance(item, tuple) else [item])]
        bits = "".join(_bit(item) for item in items)
    elif isinstance(value, Integral | np.bool_):
        bits = f"{int(value):0{qubits}b}"
    elif isinstance(value, str):
        bits = value.replace(" ", "")
        # Qiskit's raw results are hexadecimal, and JSON turns Cirq's integers into decimal text.
        if source == "qiskit":
            base, is_number = 16, bits.startswith("0x")
        else:
            is_bit_string = len(bits) == qubits and not bits.strip("01")
            is_padded = len(bits) > 1 and bits.startswith("0")
            base, is_number = 10, source == "cirq" and not (is_bit_string or is_padded)
        if is_number:
            try:
                bits = f"{int(bits, base):0{qubits}b}"
            except ValueError:
                bits = ""
    if isinstance(value, tuple) and "?" in bits:
        raise QrcflowError(
            f"{where} has the outcome {outcome!r}, which does not show how many qubits each key "
            "holds. Give the result itself, or its multi_measurement_histogram with "
            "fold_func=lambda keys: tuple(np.concatenate(keys))."
        )
    if not bits or bits.strip("01"):
        raise QrcflowError(f"{where} has the outcome {outcome!r}, which {source} does not write.")
    if len(bits) != qubits:
        raise QrcflowError(
            f"{where} has the outcome {outcome!r}, of {len(bits)} bits, and the circuit has "
            f"{qubits} qubits. Measure each qubit once, and nothing else."
        )
    return bits


def _bit(item: Any) -> str:
    return str(int(item)) if isinstance(item, Integral | np.bool_) and item in (0, 1) else "?"


def _histogram(measurements: Mapping[str, Array], where: str) -> Counter[Any]:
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
    return _tally(np.hstack([measurements[key] for key in keys])) if keys else Counter()


def _tally(shots: Array) -> Counter[Any]:
    """(shots, q) bits → their counts. Each outcome has the form of one key that holds all bits."""
    return Counter((tuple(shot),) for shot in shots.astype(int).tolist())
