"""Check the data that a user gives to `compare`, and make a case of them."""

import os
import re
from collections.abc import Sized
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.comparison import case, samples
from qrcflow.comparison.case import Case, Data, RowNumbers
from qrcflow.core.checks import one_of
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.names import TIME, is_named
from qrcflow.metrics.errors import pooled_variance
from qrcflow.models.forecaster.inputs import given
from qrcflow.models.forecaster.inputs.layout import Layout, index_of
from qrcflow.models.forecaster.inputs.time_index import DATED, as_times
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_tuning import TRAIN, split_rows


@dataclass(frozen=True)
class UsersData:
    """`compare` explains these."""

    on: Any
    target: Any = None
    kind: str | None = None
    independent: bool | None = None
    train: float = TRAIN
    exog: Any = None
    groups: Any = None
    modes: int | None = None

    def case(self, title: str) -> Case:
        if isinstance(self.on, os.PathLike):
            raise QrcflowError(f"`on` is the path {self.on}. Pass `read_series(path)`.")
        settings = {"train": self.train, "modes": self.modes}
        if self.target is None:
            if self.kind is not None or self.independent is not None:
                raise QrcflowError("`kind` and `independent` go with a `target`.")
            return Case.of_one(title, "forecast", self._forecast(), settings)
        if self.exog is not None:
            raise QrcflowError("`exog` goes with a forecast. With a `target`, add it to `on`.")
        if isinstance(self.independent, Sized) or self.independent not in (None, True, False):
            raise QrcflowError(f"`independent` must be true or false, not {self.independent!r}.")
        on, target = _apart(self.on, self.target)
        kind: Any = self.kind
        if kind is None:
            kind = "classification" if samples.are_labels(target) else "regression"
        if one_of("kind", kind, ("classification", "regression")) == "classification":
            targets, classes = samples.one_hot(target)
        else:
            targets, classes = _numbers(target, "`target`", self.groups)[0], []
        data = replace(self._supervised(on, targets, bool(classes)), classes=classes)
        if _is_constant(data):
            advice = " If the rows are sorted by it, pass `independent=True`."
            advice += "" if classes else ' If it holds labels, pass `kind="classification"`.'
            raise QrcflowError(
                f"The target is constant in the test rows, so no model can be judged.{advice}"
            )
        return Case.of_one(title, kind, data, settings)

    def _forecast(self) -> Data:
        values, scales = _numbers(self.on, "`on`", self.groups)
        order, lengths = given.run_order(self.groups, len(values))
        exog, groups = self.exog, self.groups
        known = given.known_values(given.known_layout(exog), exog, len(values), "`on`", groups)
        train, test = split_rows(Runs.of(values[order], known[order], lengths), self.train)
        if not pooled_variance(test.values, scales).any():
            raise QrcflowError("The test rows are constant, so no model can be told from another.")
        data = case.forecast(train, test, scales, self.modes)
        # A run's last row is no input, and very long data lose their first rows.
        sequences = data.problem.sequences
        runs = np.split(order, np.cumsum(lengths)[:-1])[-len(sequences) :]
        numbers = [run[-1 - len(s.inputs) : -1] for run, s in zip(runs, sequences, strict=True)]
        return replace(data, rows=RowNumbers(len(order), numbers))

    def _supervised(self, on: Any, targets: Array, has_classes: bool) -> Data:
        if sequences := samples.as_sequences(on):
            if self.independent is False:
                raise QrcflowError(
                    "Whole sequences are always taken as `independent` of each other."
                )
            values, scales, is_independent = sequences, np.arange(sequences[0].shape[1]), True
        else:
            table, scales = _numbers(on, "`on`", self.groups)
            is_ordered = not has_classes or self.groups is not None or _has_times(on)
            is_independent = not is_ordered if self.independent is None else self.independent
            values = list(table[:, None])
        if len(targets) != len(values):
            raise QrcflowError(
                f"`target` has {len(targets):,} rows and `on` {len(values):,}; row t of the one "
                "must go with row t of the other."
            )
        order, lengths = given.run_order(self.groups, len(values))
        if self.groups is None and not is_independent:
            runs, trained = [order], list(split_rows(Runs.of(targets), self.train)[0].lengths)
        else:
            classes = targets.argmax(axis=1) if has_classes else np.zeros(len(targets), int)
            lengths = [1] * len(order) if self.groups is None else lengths
            runs, count = samples.split_whole(classes, order, lengths, self.train)
            trained = [len(run) if k < count else 0 for k, run in enumerate(runs)]
        order = np.concatenate(runs)
        inputs = [values[row] for row in order]
        if is_independent:
            data = case.separate(inputs, targets[order], sum(trained), scales, self.modes)
            runs = [order]
        else:
            rows = Runs.of(np.vstack(inputs), lengths=list(map(len, runs)))
            data = case.driven(rows, targets[order], trained, scales, self.modes)
        return replace(data, rows=RowNumbers(len(order), runs))


def _numbers(table: Any, what: str, groups: Any) -> tuple[Array, Array]:
    """(T, C), and which of the columns share a scale."""
    try:
        layout = Layout.of(table)
    except QrcflowError as error:
        raise QrcflowError(re.sub(r"\bX\b(?!,)", what, str(error))) from None
    if groups is not None and (index := index_of(table)) is not None:
        given.run_order(groups, len(index))  # The check of the times relies on the labels.
    return layout.values(table, what, groups), layout.groups


def _has_times(table: Any) -> bool:
    index = index_of(table)
    if index is None:
        return False
    return isinstance(as_times(index), DATED) or is_named(str(index.name), TIME, "t|year")


def _is_constant(data: Data) -> bool:
    tested = np.vstack([each.targets[each.train :] for each in data.problem.sequences])
    return not np.ptp(tested, axis=0).any()


def _apart(on: Any, target: Any) -> tuple[Any, Any]:
    """The inputs and the target, which may be given as the name of a column."""
    if not isinstance(target, str):
        _require_rows(target)
        _require_same_order(index_of(on), index_of(target))
        return on, target
    if not isinstance(on, pd.DataFrame) or target not in on.columns:
        names = ", ".join(map(str, on.columns[:20])) if isinstance(on, pd.DataFrame) else "none"
        raise QrcflowError(f"`target` names the column {target!r}, but the columns are: {names}.")
    if on.shape[1] == 1:
        raise QrcflowError(f"`target` names the only column, {target!r}, so no input is left.")
    return on.drop(columns=target), on[target]


def _require_rows(target: Any) -> None:
    try:
        has_rows = np.ndim(target) > 0
    except ValueError:
        raise QrcflowError("The rows of `target` differ in length.") from None
    if not has_rows:
        raise QrcflowError(
            f"`target` must be an array or a column's name, not a {type(target).__name__}."
        )


def _require_same_order(ours: Any, theirs: Any) -> None:
    """Rows are paired by place, and a user of pandas may expect them to be paired by label."""
    if ours is None or theirs is None or len(ours) != len(theirs) or ours.equals(theirs):
        return
    if ours.is_unique and set(ours) == set(theirs):
        raise QrcflowError(
            "`target` has the index of `on` in another order. Pass `target.loc[on.index]` to pair "
            "the rows by label, or `target.to_numpy()` to pair them as they stand."
        )
