"""The origins of a backtest, and the table that it comes back as."""

from datetime import date
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.checks import whole_number
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.backtest import Attempt
from qrcflow.models.forecaster.inputs.layout import Layout
from qrcflow.models.forecaster.inputs.time_index import DATED, as_times


def origin_rows(origins: Any, index: pd.Index | None, run: Array, held: int, steps: int) -> Array:
    """Places in `run`, the rows of the last run. A count spreads over its last `held`."""
    if isinstance(origins, Integral):
        count, last = whole_number("origins", origins, 1), len(run) - 1 - steps
        if (first := len(run) - 1 - held) > last or first < 0:
            raise QrcflowError(
                f"`holdout` leaves {held:,} of {len(run):,} rows for a backtest of {steps:,} "
                "steps. Lower `steps`, change `holdout`, or list the `origins`."
            )
        return np.unique(np.linspace(first, last, min(count, last - first + 1), dtype=int))
    wanted = list(origins) if np.iterable(origins) and not isinstance(origins, str) else []
    if not wanted or not all(map(pd.api.types.is_scalar, wanted)):
        raise QrcflowError(f"`origins` must be a count, or a list of rows of X, not {origins!r}.")
    labels = pd.Index(run) if index is None else as_times(index)[run]
    if labels.dtype.kind not in "iuf" and all(isinstance(each, Integral) for each in wanted):
        labels = pd.Index(run)
    places = [_place(labels, each) for each in wanted]
    if max(places) == len(run) - 1:
        raise QrcflowError("`origins` has the last row of X, which no truth follows.")
    return np.unique(places)


def _place(labels: pd.Index, origin: Any) -> int:
    try:
        (place,) = np.flatnonzero(_is_at(labels, origin))
    except (TypeError, ValueError):
        raise QrcflowError(
            f"`origins` has {origin}, which is not one row of X, or of its last run. Those go "
            f"from {labels[0]} to {labels[-1]}."
        ) from None
    return int(place)


def _is_at(labels: pd.Index, origin: Any) -> Array:
    """A date may be spelt in any way, and a time in steps of 0.1 may be off by rounding."""
    if labels.dtype.kind == "f" and len(labels) > 1:
        return np.asarray(np.abs(labels - origin) <= 1e-6 * np.abs(np.diff(labels)).min())
    if isinstance(labels, DATED) and isinstance(origin, str | date | np.datetime64):
        origin = pd.Index([str(origin)]).astype(labels.dtype)[0]
    return np.asarray(labels == origin)


def series_names(layout: Layout) -> list[Any]:
    """A DataArray with one axis beside the time has them as that axis's labels."""
    form = layout.form or {}
    axes = [name for name in form.get("dims", ()) if name != form["time"]]
    is_labelled = len(axes) == 1 and axes[0] in form["coords"]
    return form["coords"][axes[0]][1] if is_labelled else layout.names


def backtest_table(found: list[Attempt], origins: pd.Index, names: list[Any]) -> pd.DataFrame:
    """A row for each origin, step and series."""
    lengths = [len(each.truth) for each in found]
    steps = np.concatenate([np.arange(1, length + 1) for length in lengths])
    table = {"origin": origins.repeat(lengths).repeat(len(names)), "step": steps.repeat(len(names))}
    if len(names) > 1:
        table["series"] = names * len(steps)
    columns = zip(Attempt._fields, zip(*found, strict=True), strict=True)
    return pd.DataFrame(table | {name: np.vstack(parts).ravel() for name, parts in columns})
