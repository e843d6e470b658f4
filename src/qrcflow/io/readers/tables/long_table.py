"""A long table, in which a column says which series a row belongs to."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import check_table_size
from qrcflow.io.readers.names import IDENTIFIER, composed, find_name, is_named, matches
from qrcflow.io.readers.remedies import Refusal
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.tables.missing import missing_remedies
from qrcflow.io.readers.tables.numerals import check_readable
from qrcflow.io.readers.tables.selection import role_of
from qrcflow.io.readers.tables.spans import between_values
from qrcflow.io.readers.times.time_column import holds_dates
from qrcflow.io.readers.wording import listed, quoted, time_text
from qrcflow.io.reading_options import ReadingOptions

PROBED_COLUMNS = 50


def one_column_per_series(table: Table, options: ReadingOptions, ragged: bool) -> Table | None:
    """The series that `columns` asks for side by side, or None if the table is not long."""
    if not (identifiers := _identifiers(table, options)):
        return None
    parts = zip(*(map(time_text, column.cells) for column in identifiers), strict=True)
    codes, labels = pd.factorize(np.array([" ".join(map(composed, p)) for p in parts], object))
    series = _chosen(table, identifiers, codes, list(labels), options)
    used = np.flatnonzero(np.isin(codes, [code for code, _ in series.values()]))

    # A time that repeats within one series stays a repeat, for `repeated_times` to decide.
    steps = 0 * used if table.times is None else pd.factorize(table.times[used], sort=True)[0]
    occurrence = pd.Series(steps).groupby([steps, codes[used]]).cumcount().to_numpy()
    # `first` is the first used row of each new row, and `places` the new row of each used row.
    keys = steps * len(used) + occurrence
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    check_table_size(len(first), len(series))
    # For each label, the old row behind each new row, or −1 where the label has none.
    sources = {code: np.full(len(first), -1) for code, _ in series.values()}
    for code, members in pd.Series(used).groupby(codes[used]).indices.items():
        sources[code][places[members]] = used[members]
    times = None if table.times is None else table.times[used[first]]

    columns = []
    for name, (code, column) in series.items():
        assert column.numbers is not None
        check_readable(table, column, options)
        numbers = np.where(sources[code] < 0, np.nan, column.numbers[sources[code]])
        rows = table.rows[np.where(sources[code] < 0, used[first], sources[code])]
        columns.append(
            Column(name, numbers, column.unit, has_name=False, numbers=numbers, rows=rows)
        )
    spread = replace(table, columns=columns, rows=table.rows[used[first]], times=times)
    if options.missing == "error":
        is_due = np.ones(len(first), bool) if times is None else occurrence[first] == 0
        _refuse_gaps(spread, is_due, ragged, identifiers)
    options.notes.append(
        f"Made one series for each {listed(column.name for column in identifiers)}, from "
        f"{listed(dict.fromkeys(c.name for _, c in series.values()))}; `identifier` decides."
    )
    return spread


def _refuse_gaps(table: Table, is_due: Array, ragged: bool, identifiers: list[Column]) -> None:
    """The file may have no row for a gap, so the message gives its time."""
    absent = np.column_stack([np.isnan(column.cells) for column in table.columns])
    is_inside = between_values(absent if ragged else np.asarray(absent.all(axis=1))[:, None])
    gaps = absent & is_inside & is_due[:, None] & ~absent.all(axis=0)
    if not (has_gap := gaps.any(axis=0)).any():
        return
    column, position = table.columns[has_gap.argmax()], gaps[:, has_gap.argmax()].argmax()
    assert column.rows is not None
    when = f"step {position + 1}" if table.times is None else time_text(table.times[position])
    raise Refusal(
        f"the series {quoted(column.name)} is missing at {when} (row {column.rows[position]}). "
        f"Each {listed(c.name for c in identifiers)} is a series.",
        missing_remedies([table.columns[i].name for i in np.flatnonzero(~has_gap)]),
    )


def separating_columns(table: Table) -> list[str]:
    """Columns that might tell the rows of one time apart, though nothing shows that they should."""
    return [column.name for column in _separating(table, _label_codes(table), least_for_text=3)]


def _identifiers(table: Table, options: ReadingOptions) -> list[Column]:
    if options.identifier is False:
        return []
    if isinstance(options.identifier, str | list):
        wanted = [options.identifier] if isinstance(options.identifier, str) else options.identifier
        return [table.column_named(name, "identifier") for name in wanted]
    if table.times is not None and table.times.has_duplicates:
        # Other numbers that differ within a time may be hours or measurements.
        likely = {
            column: codes
            for column, codes in _label_codes(table).items()
            if column.numbers is None or is_named(column.name, IDENTIFIER) or _is_stacked(codes)
        }
        return _separating(table, likely, least_for_text=len(table.rows) / 5)
    # Sensors may take turns, or have no time. A label that only changes once may be a renaming.
    named = [c for c in table.columns if c.numbers is None and is_named(c.name, IDENTIFIER)]
    for column, codes in _label_codes(replace(table, columns=named)).items():
        if np.bincount(codes).min() <= 2:
            continue
        if table.times is None or not _is_stacked(codes) or not _is_sorted(table.times):
            return [column]
        options.notes.append(
            f"The label changes in {table.place(int(codes.astype(bool).argmax()), column)}, but "
            "the time runs on, so the rows are one series; `identifier` splits them."
        )
    return []


def _label_codes(table: Table) -> dict[Column, Array]:
    """Each row's label as a number from 0, for the columns whose few values could be labels."""
    found = {}
    for column in table.columns[:PROBED_COLUMNS]:
        if not (column.grid or column in table.time_columns or holds_dates(column)):
            codes = pd.factorize(column.cells, use_na_sentinel=False)[0]
            if 1 <= codes.max() < len(codes) / 2:
                found[column] = codes
    return found


def _is_sorted(times: pd.Index) -> bool:
    return times.is_monotonic_increasing or times.is_monotonic_decreasing


def _is_stacked(codes: Array) -> bool:
    """Whether each label's rows stand together, in one block."""
    return np.count_nonzero(np.diff(codes)) == codes.max()


def _separating(table: Table, labels: dict[Column, Array], least_for_text: float) -> list[Column]:
    """The fewest columns that, with the time, tell nearly all rows apart.

    Rows that are not told apart yet share a `key`. A column's gain is the number of keys that it
    adds, and the best column is taken in each round.
    """
    key, chosen = pd.factorize(table.times)[0], list[Column]()
    repeats = len(key) - key.max() - 1
    while True:
        ranks, keys = {}, {}
        for column, codes in labels.items():
            keys[column] = pd.factorize(key * len(key) + codes)[0]
            gain = keys[column].max() - key.max()
            has_name, is_text = is_named(column.name, IDENTIFIER), column.numbers is None
            least = max(2, least_for_text if is_text else len(key) / 5)
            if gain >= (1 if has_name else least):
                ranks[column] = has_name, gain, is_text, -codes.max()
        if not ranks:
            is_enough = len(key) - key.max() - 1 <= repeats / 4
            return sorted(chosen, key=table.columns.index) if is_enough else []
        chosen.append(max(ranks, key=lambda column: ranks[column]))
        key = keys[chosen[-1]]


def _chosen(
    table: Table,
    identifiers: list[Column],
    codes: Array,
    labels: list[str],
    options: ReadingOptions,
) -> dict[str, tuple[int, Column]]:
    """Name → (label, column). `columns` may hold such a name, a label, or a column's name."""
    others = [c for c in table.columns if c not in identifiers and c not in table.time_columns]
    values = [
        column
        for column in others
        if column.numbers is not None
        and not (column.grid or role_of(column, table, len(others)))
        and pd.Series(column.numbers).groupby(codes).nunique().max() > 1
    ]
    if not values:
        raise QrcflowError(f"no numbers change within one {quoted(identifiers[0].name)}.")
    if left_out := [column.name for column in others if column not in values]:
        options.notes.append(f"Left out {listed(left_out)}: not a measurement within each series.")
    check_table_size(2, len(labels) * len(values))
    pairs = [(code, column) for code in range(len(labels)) for column in values]
    names = [f"{labels[code]} {c.name}" if len(values) > 1 else labels[code] for code, c in pairs]
    keys = (names, [labels[code] for code, _ in pairs], [column.name for _, column in pairs])
    picked = [] if options.columns else list(range(len(pairs)))
    for name in options.columns or []:
        if not matches(name, [column.name for column in identifiers + table.time_columns]):
            found = next(filter(None, (matches(name, key) for key in keys)), None)
            picked += found or [find_name(name, names, "columns")]
    return {names[i] or "unlabelled": pairs[i] for i in picked}
