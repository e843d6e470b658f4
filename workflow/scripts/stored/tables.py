"""Tables in HDF5: a group with one dataset per column."""

import json

import h5py

from qrcflow.core.types import Row, Variable
from qrcflow.io import storage


def put_table(file: h5py.File, name: str, rows: list[Row]) -> None:
    group = file.create_group(name, track_order=True)
    for key in rows[0] if rows else ():
        values = [row[key] for row in rows]
        # A swept setting can be null or a list, which HDF5 has no type for.
        as_json = any(value is None or isinstance(value, list) for value in values)
        stored = [json.dumps(value) for value in values] if as_json else values
        storage.put(group, {key: Variable(stored, ("row",), "JSON" if as_json else "1")})


def get_table(file: h5py.File, name: str) -> list[Row]:
    group, columns = file[name], {}
    for key in group:
        values = storage.get(group, key).tolist()
        as_json = group[key].attrs["units"] == "JSON"
        columns[key] = [hashable(json.loads(text)) for text in values] if as_json else values
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def hashable(value: object) -> object:
    """A swept list becomes text, so that rows can be grouped by it."""
    return " ".join(map(str, value)) if isinstance(value, list) else value
