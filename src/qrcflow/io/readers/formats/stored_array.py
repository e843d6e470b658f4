"""A named array in a binary file, whose size is known before its values are read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import MAX_ARRAY_BYTES, MAX_ARRAY_VALUES, check_limit
from qrcflow.io.readers.wording import quoted

ROUNDING = 1e-6
"""Imaginary parts below this share of the largest value come from rounding, as in an FFT."""


@dataclass(eq=False)
class StoredArray:
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[], Array]
    dimensions: tuple[str, ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=dict)
    from_matlab: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def leaf(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def is_vector(self) -> bool:
        return sum(length != 1 for length in self.shape) == 1

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def unit(self) -> str:
        unit, calendar = self.text("units") or self.text("unit"), self.text("calendar")
        return f"{unit} ({calendar})" if calendar else unit

    def text(self, attribute: str) -> str:
        return " ".join(as_text(np.ravel(self.attributes.get(attribute, ""))))

    def values(self) -> Array:
        """Real numbers, dates, or text."""
        check_limit(self.size, MAX_ARRAY_VALUES, f"values in {quoted(self.name)}")
        check_limit(self.size * self.dtype.itemsize, MAX_ARRAY_BYTES, "bytes in one array")
        stored = np.asarray(self.read())
        if stored.dtype.kind == "c":
            imaginary = np.nanmax(np.abs(stored.imag))
            if not imaginary <= ROUNDING * np.nanmax(np.abs(stored.real)):
                raise QrcflowError(
                    f"{quoted(self.name)} is complex. Save its real and imaginary parts."
                )
            self.notes = [
                f"Dropped the imaginary parts of {quoted(self.leaf)}, which are only rounding "
                f"errors of up to {imaginary:.1g}."
            ]
            return stored.real
        if stored.dtype.kind == "m":
            return stored / np.timedelta64(1, "s")
        if stored.dtype.kind in "SUO":
            return np.array(as_text(stored.ravel()), dtype=object).reshape(stored.shape)
        return stored.astype(np.int8) if stored.dtype.kind == "b" else stored


def as_text(items: Array) -> list[str]:
    return [x.decode("utf-8", "replace") if isinstance(x, bytes) else str(x) for x in items]


def split_records(variable: StoredArray) -> Iterator[StoredArray]:
    """Each field of a record array as a variable of its own."""
    if not variable.dtype.names:
        yield variable
        return
    for name in variable.dtype.names:

        def read(name: str = name) -> Array:
            check_limit(variable.size * variable.dtype.itemsize, MAX_ARRAY_BYTES, "bytes")
            return variable.read()[name]

        dtype = variable.dtype[name]
        yield replace(
            variable,
            name=f"{variable.name}/{name}",
            shape=variable.shape + dtype.shape,
            dtype=dtype.base,
            read=read,
        )
