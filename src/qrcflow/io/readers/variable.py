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

# What NetCDF leaves in values that were never written.
NETCDF_FILL = {
    "i2": -32767,
    "i4": -2147483647,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


@dataclass(eq=False)
class Variable:
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[], Array]
    dimensions: tuple[str, ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=dict)
    from_matlab: bool = False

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
        """Numbers with NaN for fill values and with packing undone, dates, or text."""
        check_limit(self.size, MAX_ARRAY_VALUES, f"values in {quoted(self.name)}")
        check_limit(self.size * self.dtype.itemsize, MAX_ARRAY_BYTES, "bytes in one array")
        stored = np.asarray(self.read())
        if stored.dtype.kind == "c":
            raise QrcflowError(
                f"{quoted(self.name)} is complex. Save its real and imaginary parts, "
                "or choose another `variable`."
            )
        if stored.dtype.kind == "m":
            return stored / np.timedelta64(1, "s")
        if stored.dtype.kind in "SUO":
            return np.array(as_text(stored.ravel()), dtype=object).reshape(stored.shape)
        return stored if stored.dtype.kind == "M" else self._unpacked(stored)

    def _unpacked(self, stored: Array) -> Array:
        given = {key: np.ravel(value) for key, value in self.attributes.items()}
        given = {key: value for key, value in given.items() if value.dtype.kind in "iuf"}
        codes = [*given.get("_FillValue", ()), *given.get("missing_value", ())]
        if self.dimensions and "_FillValue" not in given and stored.dtype.str[1:] in NETCDF_FILL:
            codes.append(NETCDF_FILL[stored.dtype.str[1:]])
        absent = np.isin(stored, np.array(codes).astype(stored.dtype))
        if self.text("_Unsigned") == "true":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        low, high = given.get("valid_range", (-np.inf, np.inf))
        low, high = given.get("valid_min", [low])[0], given.get("valid_max", [high])[0]
        # Files often give a packed variable's range in unpacked units.
        is_packed = bool(given.keys() & {"scale_factor", "add_offset"})
        if not is_packed or isinstance(low, np.integer):
            absent |= (stored < low) | (stored > high)
        if stored.dtype.kind in "iu" and not is_packed and not absent.any():
            return stored
        values = stored.astype(float)
        if is_packed:
            values = values * given.get("scale_factor", [1])[0] + given.get("add_offset", [0])[0]
        values[absent] = np.nan
        return values


def as_text(items: Array) -> list[str]:
    return [x.decode("utf-8", "replace") if isinstance(x, bytes) else str(x) for x in items]


def split_records(variable: Variable) -> Iterator[Variable]:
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
