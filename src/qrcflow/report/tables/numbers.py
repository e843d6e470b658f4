"""Numbers as a reader wants them."""

import math
import re
from collections.abc import Iterable

from qrcflow.core.types import Row
from qrcflow.stats.paired import Interval

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
SAME_FOR_ALL = 1e-9  # Seeds that differ by this share of their mean differ by rounding alone.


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


def rounded_beside(value: float, mark: float, digits: int = 3) -> str:
    """With as many more digits as show on which side of `mark` it lies."""
    while digits < 15 and value != mark and float(f"{value:.{digits}g}") == mark:
        digits += 1
    return rounded(value, digits)


def spread(summary: Row) -> str:
    """Mean ± std, both rounded to the place of the std's second digit."""
    mean, std = summary["mean"], summary["std"]
    if summary["diverged"]:
        return f"diverged in {summary['diverged']} of {summary['seeds']}"
    if std <= SAME_FOR_ALL * abs(mean):
        power = _power(_first_digit(mean, 3)) if mean else 0
        return f"{rounded(mean / 10.0**power)} × {power_of_ten(power)}" if power else rounded(mean)
    place = _first_digit(std, 2) - 1
    power = _power(_first_digit(max(abs(round(mean, -place)), round(std, -place)), 15))
    text = " ± ".join(
        f"{round(value / 10.0**power, power - place):z,.{max(0, power - place)}f}"
        for value in (mean, std)
    ).replace("-", "−")
    return f"({text}) × {power_of_ten(power)}" if power else text


def _first_digit(value: float, digits: int) -> int:
    """Its power of ten, once it is rounded to so many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def _power(first_digit: int) -> int:
    """The power of ten that is written apart, or 0."""
    return 0 if -3 <= first_digit < 6 else first_digit


def interval(row: Row, name: str) -> str:
    return effect_text(Interval(*(row[name + end] for end in ("", "_low", "_high"))), 1)


def effect_text(effect: Interval, null: float) -> str:
    """No end is rounded to the `null`, at which there is no effect."""
    ends = ", ".join(rounded_beside(end, null) for end in effect[1:])
    text = rounded_beside(effect.value, null) + ("" if math.isnan(effect.low) else f" [{ends}]")
    return re.sub(r"e([-+]\d+)", lambda found: f" × {power_of_ten(int(found[1]))}", text)


def extent(values: Iterable[float], digits: int = 3) -> str:
    """From the smallest to the largest."""
    known = sorted(value for value in values if not math.isnan(value)) or [math.nan]
    return " to ".join(dict.fromkeys(rounded(value, digits) for value in (known[0], known[-1])))
