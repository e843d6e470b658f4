"""Formats that already hold a table with names and types: Parquet and JSON."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import (
    MAX_ARRAY_BYTES,
    MAX_TABLE_CELLS,
    check_limit,
    check_table_size,
)
from qrcflow.io.readers.names import find_name
from qrcflow.io.readers.remedies import Refusal, choices
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.tables.cells import is_number
from qrcflow.io.readers.wording import listed, quoted
from qrcflow.io.reading_options import ReadingOptions


def read_parquet(path: Path) -> Table:
    try:
        from pyarrow import parquet
    except ImportError:
        raise QrcflowError("Parquet files need pyarrow: pip install pyarrow") from None
    with path.open("rb") as stream:
        about = parquet.read_metadata(stream)
        check_table_size(about.num_rows, about.num_columns)
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        check_limit(sum(g.total_byte_size for g in groups), MAX_ARRAY_BYTES, "unpacked bytes")
        values = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
        check_limit(values, MAX_TABLE_CELLS, "cells")
        # As a dictionary, a long text that repeats is held only once.
        file = parquet.ParquetFile(stream, read_dictionary=about.schema.names)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    is_plain = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    return _table(frame.reset_index(drop=is_plain, allow_duplicates=True))


def read_json(text: str, options: ReadingOptions) -> Table:
    """Records, rows or columns, wherever in the document they are; or one record to a line."""
    check_limit(text.count(","), MAX_TABLE_CELLS, "cells")
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")
        tables = dict(_tables_in(document, ""))
    except json.JSONDecodeError as error:
        raise QrcflowError(f"row {error.lineno} is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise QrcflowError("the JSON is nested too deeply.") from None
    tables = {name: frame for name, frame in tables.items() if _has_numbers(frame)}
    longest = max(map(len, tables.values()), default=0)
    names = [name for name, frame in tables.items() if len(frame) > longest / 5]
    if isinstance(options.variable, list) and len(options.variable) > 1:
        raise QrcflowError("`variable` can name only one table of a JSON file.")
    if options.variable:
        names = [list(tables)[find_name("".join(options.variable), list(tables), "variable")]]
    if len(names) != 1:
        found = f"the tables {listed(names)}" if names else "no list of records or of numbers"
        raise Refusal(f"the JSON holds {found}.", choices("variable", names))
    if names[0]:
        options.notes.append(f"Read the table at {quoted(names[0])}; `variable` decides.")
    return _table(tables[names[0]])


def _has_numbers(frame: pd.DataFrame) -> bool:
    return any(is_number(str(cell)) for cell in frame.iloc[:200, :200].to_numpy().flat)


def _tables_in(node: Any, place: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if not isinstance(node, dict | list) or not node:
        return
    members = node if isinstance(node, dict) else dict(enumerate(node))
    if isinstance(node, dict) and isinstance(node.get("data"), list) and "columns" in node:
        frame = pd.DataFrame(node["data"], node.get("index"), node["columns"])
        yield place, frame.reset_index(drop="index" not in node)
    elif isinstance(node, list) and not any(map(_holds_lists, node[:3])) and len(node) > 1:
        yield place, _rows(node)
    elif isinstance(node, dict) and len(node) > 1 and all(key[:1].isdigit() for key in node):
        # The keys are times or row numbers.
        frame = _rows(list(node.values()))
        yield place, frame.set_axis(list(node)).reset_index(names=_key_name(node))
    else:
        columns = {key: value for key, value in members.items() if _is_column(value)}
        if len({len(value) for value in columns.values()}) == 1 and isinstance(node, dict):
            check_table_size(sum(map(len, columns.values())), 1)
            frame, first = pd.DataFrame(columns), next(iter(columns.values()))
            yield (
                place,
                frame if isinstance(first, list) else frame.reset_index(names=_key_name(first)),
            )
            members = {key: value for key, value in members.items() if key not in columns}
        for key, value in members.items():
            yield from _tables_in(value, f"{place}/{key}".lstrip("/"))


def _key_name(keyed: dict[str, Any]) -> str:
    return "index" if next(iter(keyed)) == "0" else "time"


def _is_column(node: Any) -> bool:
    if isinstance(node, dict) and all(key[:1].isdigit() for key in node):
        node = list(node.values())
    return isinstance(node, list) and len(node) > 1 and not isinstance(node[0], dict | list)


def _holds_lists(node: Any) -> bool:
    """Whether an item of a list is itself a container of tables, and not a row."""
    values = [node, *node.values()] if isinstance(node, dict) else [node]
    return any(isinstance(v, list) and len(v) > 2 and isinstance(v[0], dict | list) for v in values)


def _rows(items: list[Any]) -> pd.DataFrame:
    if all(isinstance(item, dict) for item in items):
        check_table_size(len(items), len({key for item in items for key in item}))
        return pd.json_normalize(items)
    rows = [item if isinstance(item, list) else [item] for item in items]
    check_table_size(len(rows), max(map(len, rows)))
    is_header = all(isinstance(cell, str) and cell[:1].isalpha() for cell in rows[0])
    if is_header and len(rows[0]) == max(map(len, rows)):
        return pd.DataFrame(rows[1:], columns=rows[0])
    return pd.DataFrame(rows)


def _table(frame: pd.DataFrame) -> Table:
    columns: list[Column] = []
    for position, (label, values) in enumerate(frame.items(), 1):
        has_name = not isinstance(label, int)
        name = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        if not has_name or any(name == column.name for column in columns[-100:]):
            name = f"{name if has_name else 'column'}_{position}"
        if values.dtype.kind == "m":
            cells = values.dt.total_seconds().to_numpy()
        elif isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufM":
            cells = values.to_numpy()
        else:
            cells = np.array([str(value) for value in values.astype(object).fillna("")], object)
        columns.append(Column(name, cells, has_name=has_name))
    return Table(columns, np.arange(1, len(frame) + 1))
