"""Check a user's known inputs, run labels and bounds against the rows that they go with."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.inputs.layout import Layout
from qrcflow.models.forecaster.inputs.time_index import DATED, FEWEST_MATCHING, as_times

BOUNDS_FORM = "a pair (lowest, highest), with None for no bound, or map columns to such pairs"


def run_order(labels: Any, rows: int) -> tuple[Array, list[int]]:
    """The rows run by run, and each run's length. The run of the last row comes last."""
    if labels is None:
        return np.arange(rows), [rows]
    if np.ndim(labels) != 1 or len(labels) != rows:
        raise QrcflowError(
            f"`groups` has shape {np.shape(labels)}; it must have one label for each of the "
            f"{rows} rows of X."
        )
    from_the_end = pd.factorize(pd.Series(list(labels)[::-1], dtype=object))[0][::-1]
    if (from_the_end < 0).any():
        raise QrcflowError(
            f"`groups` has no label in row {from_the_end.argmin()} (counted from 0)."
        )
    return np.argsort(-from_the_end, kind="stable"), np.bincount(from_the_end)[::-1].tolist()


def known_layout(exog: Any) -> Layout | None:
    if exog is None:
        return None
    try:
        return Layout.of(exog)
    except QrcflowError as error:
        raise QrcflowError(str(error).replace("X ", "`exog` ")) from None


def known_values(
    layout: Layout | None, exog: Any, rows: int, of_what: str, labels: Any = None
) -> Array:
    """(rows, E), where E is 0 for a model without known inputs."""
    if layout is None and exog is not None:
        raise QrcflowError("`exog` is given, but the model was fitted without known inputs.")
    if layout is None:
        return np.zeros((rows, 0))
    if exog is None:
        raise QrcflowError(f"The model was fitted with `exog`, and needs it for {of_what} too.")
    if len(known := layout.values(exog, "`exog`", labels)) != rows:
        raise QrcflowError(f"`exog` has {len(known):,} rows; it needs {rows:,}, for {of_what}.")
    return known


def require_same_times(labels: pd.Index | None, wanted: pd.Index | None) -> None:
    """`labels` are those of the rows of `exog`. If they count from 0, they are mere positions."""
    if labels is None or wanted is None:
        return
    given, wanted = as_times(labels), as_times(wanted)
    if isinstance(given, DATED) and type(given) is type(wanted):
        is_apart = given != wanted
    elif given.dtype.kind not in "iuf" or wanted.dtype.kind not in "iuf" or counts_from_zero(given):
        return
    elif given.dtype.kind != "f" and wanted.dtype.kind != "f":
        is_apart = given != wanted
    else:
        # Times that were continued by their step differ from the user's by rounding.
        slack = np.abs(np.diff(wanted)).min() / 2 if len(wanted) > 1 else np.inf
        is_apart = np.abs(given.to_numpy(float) - wanted.to_numpy(float)) > slack
    if len(apart := np.flatnonzero(is_apart)):
        raise QrcflowError(
            f"`exog` has the time {given[apart[0]]} where {wanted[apart[0]]} is due. Its row t "
            "goes with row t of the series. To match the rows by position, give an array."
        )


def counts_from_zero(labels: pd.Index | None) -> bool:
    return labels is not None and labels.equals(pd.RangeIndex(len(labels)))


def require_later_rows(labels: pd.Index | None, known: Array, fitted: Array) -> None:
    """Refuse `exog[:n]` for rows after the fitted ones. Both are scaled alike, (rows, E).

    Its labels count from 0, as those of a new table do, so only its values give it away.
    """
    count = min(len(known), len(fitted))
    if not counts_from_zero(labels) or not np.allclose(known[:count], fitted[:count], 1e-10, 1e-10):
        return
    # Inputs that repeat, such as the day of the week, may truly start again.
    starts = np.arange(1, len(fitted))
    for lag, row in enumerate(known[: min(count, FEWEST_MATCHING)]):
        starts = starts[starts + lag < len(fitted)]
        starts = starts[np.isclose(fitted[starts + lag], row, 1e-10, 1e-10).all(axis=1)]
    if not len(starts):
        raise QrcflowError(
            "`exog` has the labels and the values of the first fitted rows, where later rows are "
            "due. To match the rows by position, give an array."
        )


def bounds_of(bounds: Any, values: Array, columns: list[Any] | None) -> Array | None:
    """The lowest and highest possible values of each column of (T, C): (2, C)."""
    if bounds is None:
        return None
    names = columns or list(range(values.shape[1]))
    if not isinstance(bounds, Mapping):
        found = np.tile(_pair(bounds), (len(names), 1))
    else:
        # A config file or a saved model may have turned a number into text.
        pairs = {str(name): _pair(pair) for name, pair in bounds.items()}
        if absent := pairs.keys() - set(map(str, names)):
            raise QrcflowError(f"`bounds` names the column {min(absent)!r}, which is not there.")
        found = np.array([pairs.get(str(name), (-np.inf, np.inf)) for name in names])
    if (outside := (values < found[:, 0]) | (values > found[:, 1])).any():
        row, column = np.argwhere(outside)[0].tolist()
        low, high = found[column]
        raise QrcflowError(
            f"The series has {values[row, column]:g} in row {row} (counted from 0), column "
            f"{names[column]!r}, outside its `bounds`, {low:g} to {high:g}."
        )
    return found.T


def _pair(pair: Any) -> tuple[float, float]:
    is_pair = isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2
    if is_pair and all(isinstance(end, Real | None) for end in pair):
        low, high = -np.inf if pair[0] is None else pair[0], np.inf if pair[1] is None else pair[1]
        if low < high:
            return float(low), float(high)
    raise QrcflowError(f"`bounds` has {pair!r}; it must be {BOUNDS_FORM}.")
