"""Scores and tests in plain words."""

import math
from collections.abc import Iterable, Sequence

from qrcflow.core.types import Row
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.numbers import power_of_ten, rounded, setting
from qrcflow.stats.paired import Interval
from qrcflow.stats.rule import Duel

NAMES = {
    "qrc": "the QRC",
    "esn": "the ESN",
    "blind": "a blind reservoir",
    "physics": "the physics alone",
    "linear": "the linear model",
    "linear_residual": "the linear model",
    "fourier": "the Fourier features",
    "polynomial": "the polynomial",
    "polynomial_high": "the high-degree polynomial",
    "mlp": "the MLP",
    "qrc_equal_norm": "the QRC",
    "esn_equal_norm": "the ESN",
    "qrc_sampled": "the sampled QRC",
    "qrc_matched": "the QRC with one qubit per variable",
    "qrc_ideal": "the noiseless QRC",
    "qrc_shuffled": "its shuffled features",
    "qrc_amplitude": "amplitude encoding",
    "qrc_iqp": "IQP encoding",
    "qrc_cz": "CZ gates",
    "qrc_z": "Z features",
    "qrc_zz": "Z and ZZ features",
    "qrc_leaky": "a leaky readout",
    "qrc_unentangled": "the unentangled circuit",
}
SYMBOLS = {"qubits": "q", "forcing": "F", "layers": "L", "window": "w", "alpha": "α"}


def name(model: str, say_tuned: bool = True) -> str:
    base = model.removesuffix("_tuned")
    plain = NAMES.get(base, base)
    return plain.replace("the ", "the tuned ") if base != model and say_tuned else plain


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def number(value: float, digits: int = 2) -> str:
    """Two digits, or three near 1. Very large and very small values as powers of ten."""
    if math.isfinite(value) and value and not 1e-3 <= abs(value) < 1e5:
        factor, exponent = f"{value:.{digits - 1}e}".split("e")
        power = power_of_ten(int(exponent))
        return power if float(factor) == 1 else f"{factor} × {power}"
    return rounded(value, 3 if 0.995 <= value < 2 else digits)


def with_interval(found: Interval) -> str:
    if math.isnan(found.low):
        return number(found.value)
    digits = 3 if number(found.low) == number(found.high) else 2
    return "{} [{} to {}]".format(*(number(value, digits) for value in found))


def times(ratio: float) -> str:
    """Fits between "the error is" and "that of"."""
    return f"{number(1 / ratio)} times lower than" if ratio < 0.5 else f"{number(ratio)} times"


def support(test: Duel) -> str:
    tallies = {"seeds": test.seeds, "blocks of test rows": test.blocks}
    counts = [f"{tally.lower} of {tally.of} {what}" for what, tally in tallies.items() if tally]
    return f"lower in {listed(counts)}" if counts else "the same for every seed"


def places(study: Study, points: Sequence[Row], among: Sequence[Row]) -> str:
    """Such as "N = 5, 6 and 8". Only what varies `among` all points is named."""
    keys = [key for key in among[0] if any(p[key] != among[0][key] for p in among)] or ["size"]
    symbols = [study.size_symbol if key == "size" else SYMBOLS.get(key, key) for key in keys]
    values = [", ".join(setting(point[key]) for key in keys) for point in points]
    if len(keys) == 1:
        return f"{symbols[0]} = {listed(values)}"
    return f"({', '.join(symbols)}) = {listed(f'({value})' for value in values)}"
