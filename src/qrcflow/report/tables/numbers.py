"""Numbers as a reader wants them."""

import math
from collections.abc import Iterable

from qrcflow.core.types import Row

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: float) -> str:
    return "10" + str(round(exponent)).translate(SUPERSCRIPTS)


def setting(value: object) -> str:
    """A swept value, without the ".0" of a whole number."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def rounded(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{value:#.{digits}g}".removesuffix(".") if value else "0"
    if "e+" in text and abs(value) < 1e6:
        text = f"{float(text):,.0f}"
    return text.replace("-", "−", 1) if value < 0 else text


def spread(summary: Row) -> str:
    if summary["diverged"]:
        return f"diverged in {summary['diverged']} of {summary['seeds']}"
    return f"{rounded(summary['mean'])} ± {rounded(summary['std'], 2)}"


def interval(row: Row, name: str) -> str:
    value, low, high = (row[name + end] for end in ("", "_low", "_high"))
    return rounded(value) + ("" if math.isnan(low) else f" [{rounded(low)}, {rounded(high)}]")


def extent(values: Iterable[float], digits: int = 3) -> str:
    """From the smallest to the largest."""
    known = sorted(value for value in values if not math.isnan(value)) or [math.nan]
    return " to ".join(dict.fromkeys(rounded(value, digits) for value in (known[0], known[-1])))
