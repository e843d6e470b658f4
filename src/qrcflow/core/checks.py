"""Hold what a user passes to the library to its type and shape."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

# Squares of larger values overflow when they are summed.
LARGEST = 1e140

Fields = TypeVar("Fields")


def require(holds: bool, key: str, value: object, allowed: str) -> None:
    """For a setting whose allowed values depend on other settings."""
    if not holds:
        raise QrcflowError(f"Config key {key} is {value}; it must be {allowed}.")


def as_numbers(data: Any, what: str) -> Array:
    """Float64 in row-major order, so that results do not depend on the memory layout."""
    try:
        values = np.asarray(data)
        if values.dtype.kind not in "biufO":
            raise TypeError
        values = np.asarray(values, float, order="C")
    except (TypeError, ValueError) as error:
        raise QrcflowError(f"{what} must be an array of real numbers.") from error
    if not (values.ndim and values.size):
        raise QrcflowError(f"{what} has shape {values.shape}; it must have a row for each time.")
    return np.where(data.mask, np.nan, values) if np.ma.isMaskedArray(data) else values


def require_finite(values: Array, what: str, columns: Sequence[Any] | None = None) -> None:
    if not (fine := np.abs(values) < LARGEST).all():
        row, column = np.argwhere(~fine)[0].tolist()
        raise QrcflowError(
            f"{what} has {values[row, column]:g} in row {row} (counted from 0), column "
            f"{column if columns is None else columns[column]!r}. Values must be finite and "
            f"below {LARGEST:g}: fill or drop missing ones first."
        )


def as_matrix(data: Any, what: str) -> Array:
    """(T,) or (T, d) → finite (T, d)"""
    values = as_numbers(data, what)
    if values.ndim > 2:
        raise QrcflowError(f"{what} has shape {values.shape}; it must be (rows, columns).")
    values = values.reshape(len(values), -1)
    require_finite(values, what)
    return values


def whole_number(name: str, value: Any, low: int, high: float = np.inf) -> int:
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= number <= high:
        limits = f"from {low} to {high:,}" if high < np.inf else f"from {low}"
        raise QrcflowError(f"`{name}` must be a whole number {limits}, not {value!r}.")
    return int(value)


def real_number(
    name: str, value: Any, low: float = -np.inf, high: float = np.inf, *, above: bool = False
) -> float:
    """A finite number from `low`, or strictly `above` it, up to `high`."""
    number: Any = value
    is_finite = isinstance(value, Real) and abs(float(number)) < LARGEST
    if not (is_finite and low <= number <= high) or (above and number == low):
        lower = f" {'above' if above else 'from'} {low:g}" if low > -np.inf else ""
        upper = f" to {high:g}" if high < np.inf else ""
        raise QrcflowError(f"`{name}` must be a finite number{lower}{upper}, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise QrcflowError(f"`{name}` must be one of {', '.join(choices)}, not {value!r}.")
    return value


def checked_section(section: type[Fields], **arguments: Any) -> Fields:
    """Settings from a function's arguments, each held to the annotation of its field.

    So an argument and its config key allow the same values, and pydantic need not be imported.
    """
    hints = get_type_hints(section, include_extras=True)
    return section(**{name: _allowed(name, v, hints[name]) for name, v in arguments.items()})


def _allowed(name: str, value: Any, annotation: Any) -> Any:
    if get_origin(annotation) is Literal:
        return one_of(name, value, get_args(annotation))
    kind, *marks = get_args(annotation) or [annotation]
    if kind is bool:
        if value not in (False, True):
            raise QrcflowError(f"`{name}` must be True or False, not {value!r}.")
        return bool(value)
    limits = {key: limit for mark in marks for key, limit in asdict(mark).items()}
    low, high = limits.pop("ge", -np.inf), limits.pop("le", np.inf)
    if kind is int and not limits:
        return whole_number(name, value, low, high)
    if kind is float and set(limits) <= {"gt"}:
        return real_number(name, value, limits.get("gt", low), high, above="gt" in limits)
    raise TypeError(f"{name}: no check for {annotation}")


def row_count(name: str, value: Any, rows: int) -> int:
    """A share of `rows`, or a number of them."""
    number: Any = value
    if isinstance(value, Real) and 0 < number < 1:
        return round(number * rows)
    if isinstance(value, Integral) and number > 1:
        return int(value)
    raise QrcflowError(f"`{name}` must be a share between 0 and 1 or a row count, not {value!r}.")


@contextmanager
def one_thread() -> Iterator[None]:
    """BLAS rounds differently with more threads, and the seed alone must fix a result."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield
