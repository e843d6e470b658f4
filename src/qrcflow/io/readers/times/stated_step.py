"""Instruments may store only the first time and the step, among their settings."""

import re

import numpy as np
import pandas as pd

from qrcflow.io.readers.table import Table
from qrcflow.io.readers.times.cadence import without_float_noise
from qrcflow.io.reading_options import ReadingOptions

# A space stands for an optional space or underscore.
STEP = (
    "delta [xt]|dt|time step|(sample|sampling|time)? interval|(sample|sampling) period"
    "|(x|t|time)? inc(rement)?|h resolution"
)
RATE = "(sample|sampling) (rate|frequency)|fs"
START = "[xt]0|x (origin|org|zero)|[xt]? start( time)?|h offset"
SECONDS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3}
NUMBER = r"[-+]?\d+([.,]\d+)?(e[-+]?\d{1,3})?"


def time_from_settings(table: Table, options: ReadingOptions) -> pd.Index | None:
    """start + k · step for row k. Where the file gives a unit such as ms, the times are seconds."""
    text = "\n".join(line[:200] for line in table.preamble)
    start, rate = _setting(START, SECONDS, text), _setting(RATE, HERTZ, text)
    if not 0 < (step := _setting(STEP, SECONDS, text) or (rate and 1 / rate)) < np.inf:
        return None
    options.notes.append(
        f"The file's settings give a step of {step:g}, from {start:g}; `time: false` ignores it."
    )
    times = start + step * np.arange(len(table.rows))
    return pd.Index(without_float_noise(times, step), name="time")


def _setting(name: str, units: dict[str, float], text: str) -> float:
    """The number after the name, or 0. A unit may follow the name in brackets, or the number."""
    unit = "|".join(units)
    pattern = (
        rf"(?im)^[^\w\n]*({name.replace(' ', '[ _]?')})( ?[(\[](?P<before>{unit})[)\]])?[ \t:=,;]+"
        rf"(?P<number>{NUMBER})([ \t]?(?P<after>{unit}))? *([\t;]|,(?!\d)|$)"
    )
    if not (found := re.search(pattern, text)):
        return 0.0
    factor = units[(found["before"] or found["after"] or "").lower()]
    return float(found["number"].replace(",", ".")) * factor
