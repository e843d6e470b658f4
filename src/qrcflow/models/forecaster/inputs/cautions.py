"""Input that a Forecaster can take, but that the user should hear of."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.outliers import find_outliers
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.inputs.frequency import encode_frequency
from qrcflow.models.forecaster.inputs.given import bounds_of, counts_from_zero
from qrcflow.models.forecaster.inputs.layout import Layout

OUTLIER_RULES = ("warn", "fill", "keep")


def warn_of_y(y: Any, X: Any) -> None:
    if y is not None and y is not X:
        warnings.warn(
            "`y` is not used: a Forecaster predicts X from its own past. To predict y with the "
            "help of X, pass y as the series and X as `exog`: fit(y, exog=X).",
            stacklevel=4,
        )


def warn_of_other_start(labels: pd.Index | None, index: pd.Index) -> None:
    """Both are row numbers, but only those of `exog`, the `labels`, count from 0."""
    if counts_from_zero(labels) and isinstance(index, pd.RangeIndex) and index[0]:
        warnings.warn(
            f"X starts at row {index[0]} and `exog` at row 0. They are matched by position. If "
            "that is right, give `exog` as an array.",
            stacklevel=4,
        )


def warn_of_lost_frequency(index: pd.Index | None) -> None:
    if isinstance(index, pd.DatetimeIndex) and index.freq and not encode_frequency(index.freq):
        warnings.warn(
            f"The file cannot hold the index's `freq`, {index.freq!r}. After `load`, forecasts are "
            "dated by the usual step of the fitted rows.",
            stacklevel=3,
        )


def warn_of_band(shortcomings: list[str], lower: Array, rows: Array, layout: Layout) -> None:
    """`lower` is the band's limit, and `rows` are the data. Both are (rows, C)."""
    for message in shortcomings:
        warnings.warn(message, stacklevel=4)
    lowest, is_never_negative = lower.min(axis=0), (rows.min(axis=0) >= 0) & rows.any(axis=0)
    if len(columns := np.flatnonzero(is_never_negative & (lowest < 0))):
        name = f"Column {layout.names[columns[0]]!r}" if rows.shape[1] > 1 else "The series"
        warnings.warn(
            f"{name} is never negative, but its band goes down to {lowest[columns[0]]:.3g}. "
            "If it cannot be negative, set `bounds` to [0, None], or [0, null] in a config.",
            stacklevel=4,
        )


def warn_of_bounds(bounds: Any, values: Array, layout: Layout, fitted: int) -> None:
    """Of the rows after the `fitted` ones, which `fit` does not check."""
    limits = bounds_of(bounds, values[:0], layout.columns)
    if limits is not None and len(found := np.argwhere(values != values.clip(*limits))):
        row, column = found[0].tolist()
        if row >= fitted:
            warnings.warn(
                f"X has {values[row, column]:g} in row {row} (counted from 0), outside its "
                "`bounds`, where no forecast or band can go.",
                stacklevel=4,
            )


def treat_outliers(values: Array, layout: Layout, rule: Any, what: str) -> Array:
    """(T, C), with each outlier kept, or replaced by the value before it."""
    if not isinstance(rule, str) or rule not in OUTLIER_RULES:
        raise QrcflowError(f"`outliers` must be one of {', '.join(OUTLIER_RULES)}, not {rule!r}.")
    if rule == "keep" or not (found := find_outliers(values, layout.groups)).any():
        return values
    if rule == "fill":
        # Only an outlier in the first rows takes a later value.
        filled = pd.DataFrame(np.where(found, np.nan, values)).ffill().bfill()
        return np.array(filled, order="C")
    row, column = np.argwhere(found)[0].tolist()
    rest = values[~found[:, column], column]
    name = layout.names[column]
    place = f", column {name!r}" if values.shape[1] > 1 else ""
    warnings.warn(
        f"{what} has {values[row, column]:g} in row {row} (counted from 0){place}, far from the "
        f"other values, {rest.min():.4g} to {rest.max():.4g} ({found.sum()} such in all). An "
        "outlier sets the scale, and can flatten the forecast. Forecaster(outliers='fill') "
        "repeats the value before it, and outliers='keep' takes it as a true reading.",
        stacklevel=4,
    )
    return values
