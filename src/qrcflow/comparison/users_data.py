"""Check the data that a user gives to `compare`, and make a case of them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.comparison import case
from qrcflow.comparison.case import Case, Data, RowNumbers
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.metrics.errors import pooled_variance
from qrcflow.models.forecaster.inputs import given
from qrcflow.models.forecaster.inputs.layout import Layout
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_tuning import split_rows


def users_case(
    on: Any, title: str, *, target: Any, train: float, exog: Any, groups: Any, modes: int | None
) -> Case:
    """The arguments are those of `compare`."""
    on, target = _apart(on, target)
    layout = Layout.of(on)
    if groups is not None:
        given.run_order(groups, len(on))  # The check of the times relies on the labels.
    values = layout.values(on, "`on`", groups)
    order, lengths = given.run_order(groups, len(values))
    known = given.known_values(given.known_layout(exog), exog, len(values), "`on`", groups)
    runs = Runs.of(values[order], known[order], lengths)
    first, test = split_rows(runs, train)
    settings = {"train": train, "modes": modes}
    if target is None:
        _require_variation(test.values, layout.groups)
        data = case.forecast(first, test, layout.groups, modes)
        return Case.of_one(title, "forecast", _numbered(data, order, lengths), settings)
    if exog is not None:
        raise QrcflowError("`exog` goes with a forecast. With a `target`, add it to `on`.")
    targets = Layout.of(target).values(target, "`target`", groups)
    if len(targets) != len(values):
        raise QrcflowError(
            f"`target` has {len(targets):,} rows and `on` {len(values):,}; row t of the one must "
            "go with row t of the other."
        )
    data = case.driven(runs, targets[order], first.lengths, layout.groups, modes)
    return Case.of_one(title, "regression", _numbered(data, order, lengths), settings)


def _numbered(data: Data, order: Array, lengths: list[int]) -> Data:
    """In a forecast a run's last row is no input. Very long data lose their first rows."""
    sequences, unused = data.problem.sequences, 1 if data.problem.fed_back else 0
    runs = np.split(order, np.cumsum(lengths)[:-1])[-len(sequences) :]
    numbers = [
        run[: len(run) - unused][len(run) - unused - len(sequence.inputs) :]
        for run, sequence in zip(runs, sequences, strict=True)
    ]
    return replace(data, rows=RowNumbers(len(order), numbers))


def _apart(on: Any, target: Any) -> tuple[Any, Any]:
    """The inputs and the target, which may be given as the name of a column."""
    if not isinstance(target, str):
        return on, target
    if not isinstance(on, pd.DataFrame) or target not in on.columns:
        names = ", ".join(map(str, on.columns[:20])) if isinstance(on, pd.DataFrame) else "none"
        raise QrcflowError(f"`target` names the column {target!r}, but the columns are: {names}.")
    if on.shape[1] == 1:
        raise QrcflowError(f"`target` names the only column, {target!r}, so no input is left.")
    return on.drop(columns=target), on[target]


def _require_variation(test: Array, groups: Array) -> None:
    if not np.any(pooled_variance(test, groups)):
        raise QrcflowError("The test rows are constant, so no model can be told from another.")
