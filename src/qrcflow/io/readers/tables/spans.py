"""Where each series starts and ends. One that is short does not change the length of the others."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.io.readers.table import Block, Table
from qrcflow.io.readers.wording import listed, rows_named
from qrcflow.io.reading_options import ReadingOptions

# A series may lack this many rows at an end, or this share, and still count as whole.
SPARE_ROWS, SPARE_SHARE = 2, 0.01


def between_values(absent: Array) -> Array:
    """Which entries lie from a column's first value to its last. `absent` is (T,) or (T, C)."""
    return np.logical_or.accumulate(~absent) & np.logical_or.accumulate(~absent[::-1])[::-1]


def without_empty_ends(block: Block, table: Table, options: ReadingOptions) -> Block:
    """Times before the first value of any series, or after the last, only pad the table."""
    is_empty = np.isnan(block.values).all(axis=1)
    if block.times is None or table.may_be_cut or is_empty.all() or not is_empty.any():
        return block
    times = block.times[~is_empty]
    is_outside = (block.times < times.min()) | (block.times > times.max())
    if is_outside.any():
        rows = rows_named(np.unique(block.rows[is_outside]).tolist())
        options.notes.append(f"Skipped {rows} at the start or end, where no series has a value.")
    return block.take(np.flatnonzero(~is_outside))


def without_short_series(runs: list[Block], table: Table, options: ReadingOptions) -> list[Block]:
    """Leave out the series that start after the longest one or end before it, in any run.

    To keep them, `missing` would have to cut the other series, or to invent their ends.
    """
    if options.missing == "error" or any(column.grid for column in table.columns):
        return runs
    is_short = np.any([_are_short(np.isnan(run.values)) for run in runs], axis=0)
    if is_short.all() or not is_short.any():
        return runs
    names = listed(runs[0].names[i] for i in np.flatnonzero(is_short))
    options.notes.append(
        f"Left out {names}: starting later or ending earlier than the other series; `columns` "
        "can name them."
    )
    return [without_empty_ends(run.without(is_short), table, options) for run in runs]


def _are_short(absent: Array) -> Array:
    """(T, C) → (C,)"""
    first, last = absent.argmin(axis=0), len(absent) - 1 - absent[::-1].argmin(axis=0)
    is_short = np.asarray(absent.all(axis=0))
    longest = np.where(is_short, -1, last - first).argmax()
    late, early = first - first[longest], last[longest] - last
    spare = max(SPARE_ROWS, SPARE_SHARE * len(absent))
    for column in np.flatnonzero(np.maximum(late, early) > spare):
        pauses = np.diff(np.flatnonzero(~absent[:, column]), prepend=first[column])
        # A sensor that is read less often is not late, and one more of its pauses is not its end.
        usual = min(np.quantile(pauses, 0.9), len(absent) / 10)
        is_short[column] = late[column] > max(spare, usual) or early[column] > max(
            spare, pauses.max()
        )
    return is_short
