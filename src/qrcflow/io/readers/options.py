"""The settings of one read, checked against options.schema.yaml."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from qrcflow.errors import QrcflowError


@dataclass(frozen=True)
class Options:
    """None means that the file decides. `notes` collects what the user must be told."""

    columns: list[str] | None = None
    time: str | Literal[False] | None = None
    header: int | None = None
    last_row: int | None = None
    identifier: str | list[str] | Literal[False] | None = None
    member: str | None = None
    sheet: str | int | None = None
    variable: str | list[str] | None = None
    time_axis: int | None = None
    mask: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    missing: str = "error"
    missing_marks: list[str | float] | None = None
    repeated_times: str = "error"
    uneven_times: str = "error"
    constant: str = "drop"
    notes: list[str] = field(default_factory=list)


def checked_options(columns: Iterable[str] | str | None, given: dict[str, Any]) -> Options:
    given = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in given.items()
        if value is not None
    }
    if given:
        _check_against_schema(given)
    if columns is None:
        return Options(**given)
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        columns = [columns]
    names = [str(name) for name in columns]
    if not names or len(set(names)) < len(names):
        raise QrcflowError("`columns` must name at least one column, and each only once.")
    return Options(names, **given)


@cache
def _schemas() -> dict[str, Any]:
    import yaml

    return yaml.safe_load((files(__package__) / "options.schema.yaml").read_text("utf-8"))


def _check_against_schema(given: dict[str, Any]) -> None:
    import jsonschema

    schemas = _schemas()
    for name, value in given.items():
        if name not in schemas:
            raise QrcflowError(f"there is no option `{name}`. Options: {', '.join(schemas)}.")
        if not jsonschema.Draft202012Validator(schemas[name]).is_valid(value):
            raise QrcflowError(f"`{name}` cannot be {value!r}. {schemas[name]['description']}")
