"""What a glance at the training rows says about where a search should look."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.descent import most_lookback
from qrcflow.models.folds import typical_length
from qrcflow.models.forecaster.runs import Runs

FINE_HISTORIES, WIDE_HISTORIES = (1, 2, 3, 4, 6, 9, 13, 19, 28), (1, 2, 4, 9, 19, 40, 80, 160)
WIDE_FROM_LOOKBACK, MOST_HISTORY_VALUES = 42, 400
USUAL_HISTORY, KNOWN_INPUT_HISTORY = 6, 2
FULL_STATE_FROM = 3  # components, which may well need no past at all
# With few rows, many features cost little. With many rows, they gain enough to be worth the cost.
FEW_ROWS, MANY_ROWS, LONG_ROWS = 300, 1200, 5000
MOST_SYMMETRIC_MEAN = 0.7  # standard deviations from 0
SMOOTH_SPEED, SPIKY_SKEW = 0.7, 0.7


def lies_about_zero(values: Array) -> bool:
    return bool((np.abs(values.mean(axis=0)) < MOST_SYMMETRIC_MEAN * values.std(axis=0)).all())


@dataclass(frozen=True)
class Traits:
    inputs: int  # the components and the known inputs
    histories: list[int]  # the likeliest first
    qubits: list[int]
    has_trend: bool
    may_be_symmetric: bool
    is_smooth: bool  # the last row is a far better guess than the mean
    is_spiky: bool
    is_long: bool

    @classmethod
    def of(cls, series: Runs, may_be_symmetric: bool) -> "Traits":
        """From the reduced rows."""
        rows, components = series.values.shape
        inputs, runs = components + series.known.shape[1], [run.values for run in series.each()]
        lookback = most_lookback(typical_length(list(series.lengths)))
        ladder = WIDE_HISTORIES if lookback >= WIDE_FROM_LOOKBACK else FINE_HISTORIES
        histories = [h for h in ladder if h <= max(1, min(lookback, MOST_HISTORY_VALUES // inputs))]
        # Rice's formula: the mean period is 2π times the spread of x over that of its changes.
        spread, speed = series.values.std(), np.vstack([np.diff(r, axis=0) for r in runs]).std()
        half_period = np.pi * spread / speed if speed else 0.0
        early, late = (part.mean(axis=0) for part in np.array_split(max(runs, key=len), 2))
        has_trend = bool(np.mean((late - early) ** 2) > series.values.var(axis=0).mean())
        guess = USUAL_HISTORY if has_trend else max(USUAL_HISTORY, half_period)
        guess = 1.0 if inputs >= FULL_STATE_FROM else guess
        guess = min(guess, KNOWN_INPUT_HISTORY) if series.known.size else guess
        histories.sort(key=lambda history: abs(np.log(history / guess)))
        qubits = [9] if rows <= FEW_ROWS else [7, 8]
        if rows > MANY_ROWS:
            qubits = [8 if inputs > 1 else 7, 9]
        qubits = list(dict.fromkeys(max(count, min(inputs, 9)) for count in qubits))
        skew = np.mean((series.values - series.values.mean(axis=0)) ** 3)
        is_smooth, is_spiky = (
            bool(speed < SMOOTH_SPEED * spread),
            bool(skew > SPIKY_SKEW * spread**3),
        )
        may_be_symmetric &= not has_trend
        return cls(
            inputs,
            histories,
            qubits,
            has_trend,
            may_be_symmetric,
            is_smooth,
            is_spiky,
            rows > LONG_ROWS,
        )
