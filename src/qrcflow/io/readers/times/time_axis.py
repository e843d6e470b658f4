"""Put the rows oldest first, one to a time, at even steps."""

from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from qrcflow.io.readers.limits import MAX_ARRAY_VALUES, MAX_ROWS, check_limit
from qrcflow.io.readers.remedies import Refusal, Remedy, choices
from qrcflow.io.readers.table import Block
from qrcflow.io.readers.times.cadence import Cadence, find_cadence
from qrcflow.io.readers.wording import counted, quoted, rows_named, time_text
from qrcflow.io.reading_options import ReadingOptions

MOST_STEPS_PER_ROW = 100
IGNORE = Remedy("uneven_times", "ignore", "counts each row as one step")


def has_forbidden_repeats(block: Block, options: ReadingOptions) -> bool:
    is_timed = block.times is not None
    return is_timed and options.repeated_times == "error" and _times(block).has_duplicates


def refuse_repeats(block: Block, separating: list[str]) -> NoReturn:
    """Merging is offered only where the rows seem to be of one series.

    `separating` names the columns that might tell the rows of one time apart.
    """
    times = _times(block)
    repeats = times.duplicated()
    second = int(repeats.argmax())
    cause = (
        f"{_place(block, second)} repeats the time {time_text(times[second])} of row "
        f"{block.rows[np.argmax(times == times[second])]} "
        f"({counted(repeats.sum(), 'repeat')} in all)."
    )
    copies = pd.DataFrame(block.values).assign(time=times).duplicated().sum()
    differing = repeats.sum() - copies
    if not differing or not (separating or differing > max(2, len(times) / 5)):
        raise Refusal(cause, choices("repeated_times", ["first", "last", "mean"]))
    remedies = [Remedy("identifier", separating, "makes a series of each")] if separating else []
    if times[second] == times[0] and second > 2:
        remedies.append(Remedy("last_row", int(block.rows[second]) - 1, "reads the first part"))
    raise Refusal(
        f"{cause} These rows may belong to different series, and need a column that tells them "
        "apart. If they are one series, see 'Long tables' in docs/data-files.md.",
        remedies,
    )


def put_on_even_steps(block: Block, options: ReadingOptions) -> Block:
    if block.times is None:
        return block
    block = _merge_repeats(oldest_first(block, options), options)
    times = _times(block)
    if len(times) < 2:
        return block
    cadence = find_cadence(times)
    if cadence.is_even:
        if np.ptp(np.diff(cadence.positions)) > 1e-3:
            options.notes.append(f"The steps vary a little, and all count as {cadence.step}.")
        return block
    after = cadence.breaks[0]
    found = (
        f"{_place(block, after)} goes from {time_text(times[after - 1])} to "
        f"{time_text(times[after])}, where the usual step is {cadence.step} "
        f"({counted(len(cadence.breaks), 'such place')} in all)"
    )
    if options.uneven_times == "error":
        fill = Remedy("uneven_times", "fill", "repeats the latest row at each even step")
        raise Refusal(f"a gap or uneven step: {found}.", [fill, IGNORE])
    if options.uneven_times == "ignore":
        options.notes.append(f"Each row counts as one step, although {found}.")
        return block
    return _fill_steps(block, cadence, found, options)


def _times(block: Block) -> pd.Index:
    assert block.times is not None
    return block.times


def _place(block: Block, position: int) -> str:
    return f"row {block.rows[position]}, column {quoted(_times(block).name)}"


def oldest_first(block: Block, options: ReadingOptions) -> Block:
    times = _times(block)
    if times.is_monotonic_increasing:
        return block
    if times.is_monotonic_decreasing:
        options.notes.append("The file is newest first, so its order was reversed.")
        return block.take(np.arange(len(times))[::-1])
    first = int(np.argmax(times[1:] < times[:-1])) + 1
    options.notes.append(f"Sorted the rows by time, which goes back in {_place(block, first)}.")
    return block.take(np.argsort(times.values, kind="stable"))


def _merge_repeats(block: Block, options: ReadingOptions) -> Block:
    times = _times(block)
    repeats = times.duplicated()
    if not repeats.any():
        return block
    shared = np.sort(block.rows[times.duplicated(keep=False)]).tolist()
    options.notes.append(
        f"Times repeat in {rows_named(shared)}; kept the {options.repeated_times} of each."
    )
    groups = np.cumsum(~repeats)
    # First and last go by the file's order, which a reversal has turned round.
    order = np.argsort(block.rows, kind="stable")
    merged = pd.DataFrame(block.values[order]).groupby(groups[order]).agg(options.repeated_times)
    return replace(block.take(np.flatnonzero(~repeats)), values=merged.to_numpy(copy=True))


def _fill_steps(block: Block, cadence: Cadence, found: str, options: ReadingOptions) -> Block:
    slack = cadence.rounding + 1e-6
    count = int(cadence.positions[-1] + slack) + 1
    if count > MOST_STEPS_PER_ROW * len(block.rows):
        cause = f"filling would make {count:,} rows out of {len(block.rows):,}: {found}."
        raise Refusal(f"{cause} Mend the time.", [IGNORE])
    check_limit(count, MAX_ROWS, "rows after filling")
    check_limit(count * len(block.names), MAX_ARRAY_VALUES, "values after filling")
    steps = np.arange(count)
    latest = np.searchsorted(cadence.positions, steps + slack, side="right") - 1
    is_carried = steps - cadence.positions[latest] > slack
    carried = is_carried.sum()
    sentence = f"Filled {counted(carried, 'even step')} from the latest earlier row, since {found}."
    if unused := np.delete(block.rows, latest).tolist():
        sentence += f" No step uses {rows_named(unused)}."
    options.notes.append(sentence)
    times = cadence.times_at(steps).rename(_times(block).name)
    filled = int(np.isfinite(block.values).sum(axis=1)[latest[is_carried]].sum())
    return replace(block.take(latest), times=times, filled=filled)
