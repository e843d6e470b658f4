"""The user's data with a target: rows or whole sequences, and labels or numbers to predict."""

from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.checks import as_matrix, row_count
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.series_tuning import FEWEST_HELD, FEWEST_ROWS
from qrcflow.tasks.splits import stratified_order

MOST_CLASSES = 100


def are_labels(target: Any) -> bool:
    """Whether they are text, bools or categories."""
    if np.ndim(target) == 2 and np.shape(target)[1] != 1:
        return False
    values = _column(target)
    is_text = pd.api.types.infer_dtype(values) in (
        "string",
        "bytes",
        "boolean",
        "categorical",
        "mixed",
    )
    return is_text or values.dtype.kind == "b"


def one_hot(target: Any) -> tuple[Array, list[str]]:
    """A column for each class, (n, classes), and their names."""
    if np.ndim(target) > 2 or np.shape(target)[1:] not in ((), (1,)):
        raise QrcflowError(f"`target` has shape {np.shape(target)}; it must have one label a row.")
    codes, names = pd.factorize(_column(target), sort=True)
    if (codes < 0).any():
        raise QrcflowError(f"`target` has no label in row {codes.argmin()} (counted from 0).")
    if not 2 <= len(names) <= MOST_CLASSES:
        raise QrcflowError(
            f"`target` has {len(names):,} different labels; a classification takes 2 to "
            f"{MOST_CLASSES}. If they are measurements, give them as numbers."
        )
    return np.eye(len(names))[codes], [f"{n:g}" if isinstance(n, float) else str(n) for n in names]


def _column(target: Any) -> pd.Series:
    if isinstance(target, pd.DataFrame):
        return target.iloc[:, 0]
    return (
        target
        if isinstance(target, pd.Series)
        else pd.Series(np.ravel(np.array(target, object))).infer_objects()
    )


def as_sequences(on: Any) -> list[Array] | None:
    """Each (T, K), if `on` is a list of arrays, or an array of (sequences, times, columns)."""
    if isinstance(on, list | tuple):
        is_set = any(hasattr(each, "shape") and each.shape for each in on)
        is_set = is_set or len({np.shape(each) for each in on}) > 1 or np.ndim(on) == 3
    else:
        is_set = isinstance(on, np.ndarray) and on.ndim == 3
    if not is_set:
        return None
    sequences = [as_matrix(each, f"Sequence {k} of `on`") for k, each in enumerate(on)]
    for k, each in enumerate(sequences):
        if each.shape[1] != sequences[0].shape[1]:
            raise QrcflowError(
                f"Sequence {k} of `on` has {each.shape[1]} columns, and the first has "
                f"{sequences[0].shape[1]}. Rows are times."
            )
    return sequences


def by_group(table: pd.DataFrame, target: Array, groups: Array) -> tuple[list[Array], Array]:
    """A long table as sequences, one for each label in `groups`, and the target of each."""
    rows = pd.Series(groups).groupby(groups, sort=False).indices
    for label, own in rows.items():
        if len(set(target[own])) > 1:
            raise QrcflowError(f"The target changes within the sequence {label}. It must have one.")
    ordered, values = sorted(rows.values(), key=min), table.to_numpy()
    return [values[own] for own in ordered], target[[own[0] for own in ordered]]


def split_whole(
    classes: Array, order: Array, lengths: list[int], train: float
) -> tuple[list[Array], int]:
    """The rows of each group in a stratified order, and how many of those groups train.

    `order` lists the rows group by group. A group counts with its commonest class.
    """
    groups = np.split(order, np.cumsum(lengths)[:-1])
    commonest = np.array([np.bincount(classes[rows]).argmax() for rows in groups])
    groups = [groups[k] for k in stratified_order(commonest)]
    ends = np.cumsum(list(map(len, groups)))
    count = 1 + int(np.abs(ends - row_count("train", train, len(order))).argmin())
    count = max(1, min(count, len(groups) - 1)) if len(groups) < len(order) else count
    trained, tested = ends[count - 1], len(order) - ends[count - 1]
    if trained < FEWEST_ROWS or tested <= FEWEST_HELD:
        whole = f" in {len(groups):,} whole groups" if len(groups) < len(order) else ""
        raise QrcflowError(
            f"Too few samples. Of {len(order):,}{whole}, `train` = {train} leaves {trained} to "
            f"train on and {tested} to test on; {FEWEST_ROWS} and {FEWEST_HELD + 1} are needed."
        )
    return groups, count
