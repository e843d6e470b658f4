"""The options of `read_series`, which are also keys of an entry under `datasets`.

They stand outside `readers/`, so that the workflow can check a config without importing pandas.
docs/data-files.md explains each.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cache, reduce
from numbers import Number
from operator import not_, or_
from types import NoneType
from typing import Annotated, Any, Literal, get_args

from annotated_types import Len, MinLen, Predicate

from qrcflow.core.settings import Count, Natural
from qrcflow.core.validation import Described, checked
from qrcflow.errors import QrcflowError


def _is_word_or_number(value: Any) -> bool:
    return isinstance(value, str | Number) and not isinstance(value, bool)


Name = Annotated[str, MinLen(1), Described("a name")]
Names = Annotated[list[str], MinLen(1), Described("a list of names")]
# Literal[False] would also let 0 pass, which could mean the first column.
No = Annotated[bool, Predicate(not_), Described("false")]
Mark = Annotated[Any, Predicate(_is_word_or_number)]


@dataclass(frozen=True)
class ReadingOptions:
    """None means that the file decides. `notes` collects what the user must be told."""

    columns: list[str] | None = None
    time: Name | No | None = None
    header: Natural | None = None
    last_row: Count | None = None
    identifier: Name | Names | No | None = None
    member: Name | None = None
    sheet: str | int | None = None
    variable: str | Names | None = None
    time_axis: int | None = None
    mask: Literal["nonzero", "zero", "none"] | None = None
    encoding: Name | None = None
    delimiter: Annotated[str, Len(1, 1), Described("one character")] | None = None
    decimal: Annotated[Literal[".", ","], Described('"." or ","')] | None = None
    day_first: bool | None = None
    missing: Literal["error", "fill", "drop"] = "error"
    missing_marks: Annotated[list[Mark], Described("a list of words or numbers")] | None = None
    repeated_times: Literal["error", "first", "last", "mean"] = "error"
    uneven_times: Literal["error", "fill", "ignore"] = "error"
    constant: Literal["drop", "keep"] = "drop"
    notes: list[str] = field(default_factory=list)


@cache
def allowed_values() -> dict[str, Any]:
    """Each keyword option's annotation, without None: `mask: none` must not be read as a null."""
    allowed = {}
    for option in fields(ReadingOptions):
        if option.name not in ("columns", "notes"):
            given = [kind for kind in get_args(option.type) if kind is not NoneType]
            allowed[option.name] = reduce(or_, given) if option.default is None else option.type
    return allowed


def checked_options(columns: Iterable[str] | str | None, given: dict[str, Any]) -> ReadingOptions:
    allowed, values = allowed_values(), {}
    for name, value in given.items():
        if value is None:
            continue
        if name not in allowed:
            raise QrcflowError(f"there is no option `{name}`. Options: {', '.join(allowed)}.")
        value = list(value) if isinstance(value, tuple) else value
        values[name] = checked(value, allowed[name], f"`{name}`")
    if columns is None:
        return ReadingOptions(**values)
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        columns = [columns]
    names = [str(name) for name in columns]
    if not names or len(set(names)) < len(names):
        raise QrcflowError("`columns` must name at least one column, and each only once.")
    return ReadingOptions(names, **values)
