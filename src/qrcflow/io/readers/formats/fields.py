"""A gridded field as one column for each cell that is not masked."""

import re
from itertools import product

import numpy as np

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.stored_array import StoredArray
from qrcflow.io.readers.grid import Grid
from qrcflow.io.readers.limits import MAX_GRID_CELLS, check_limit
from qrcflow.io.readers.names import is_named, plain
from qrcflow.io.readers.remedies import Refusal, Remedy, choices
from qrcflow.io.readers.table import Column
from qrcflow.io.readers.tables.marks import is_mark, marks_of
from qrcflow.io.readers.wording import counted, quoted
from qrcflow.io.reading_options import ReadingOptions

MASK = re.compile(r".*mask.*|lsm|land|is land|ocean|sea")
SPACE = re.compile(r"[xyz]|lat|latitude|lon|longitude|depth|level")


def field_column(
    variable: StoredArray,
    label: str,
    axis: int,
    variables: list[StoredArray],
    options: ReadingOptions,
) -> Column:
    shape = variable.shape[:axis] + variable.shape[axis + 1 :]
    check_limit(variable.size // variable.shape[axis], MAX_GRID_CELLS, "grid cells")
    if variable.dtype.kind not in "biufc":
        raise QrcflowError(f"{quoted(label)} does not hold numbers.")
    values = np.moveaxis(variable.values(), axis, 0).reshape(variable.shape[axis], -1)
    values = values.astype(float, copy=False)
    absent = ~np.isfinite(values) | is_mark(values, marks_of(values, options.missing_marks))
    masked = np.asarray(absent.all(axis=0))
    if masked.all():
        return Column(label, np.full(len(values), np.nan))
    for mask in variables:
        fits = [n for n in mask.shape if n > 1] == [n for n in shape if n > 1]
        if fits and is_named(mask.leaf, MASK) and options.mask != "none":
            masked |= _masked_by(mask, masked | (values == values[0]).all(axis=0), options)
            break
    cells = np.flatnonzero(~masked)
    if not len(cells):
        raise Refusal(f"every cell of {quoted(label)} is masked.", choices("mask", ["none"]))
    options.notes.append(
        f"{quoted(label)} is a field of shape {shape}: used {counted(len(cells), 'cell')}, "
        f"and left out {masked.sum():,} that are masked or never have a value."
    )
    places = product(*([str(i) for i in range(length)] for length in shape))
    names = (f"{label}[{','.join(p)}]" for p, out in zip(places, masked, strict=True) if not out)
    dimensions, coordinates = _describe_axes(variable, axis, shape, variables)
    grid = Grid(shape, dimensions, coordinates, tuple(cells.tolist()), tuple(names))
    return Column(label, values[:, cells], variable.unit, grid=grid)


def _masked_by(mask: StoredArray, lifeless: Array, options: ReadingOptions) -> Array:
    """Files mark land with 1 or with 0, so the data decide, and failing that the name."""
    nonzero = np.nan_to_num(mask.values().ravel().astype(float)) != 0
    sides = {"nonzero": nonzero, "zero": ~nonzero}
    dead = [side for side, cells in sides.items() if cells.any() and lifeless[cells].all()]
    if options.mask:
        side: str = options.mask
    elif nonzero.all() or not nonzero.any():
        return np.zeros_like(nonzero)
    elif dead:
        side = dead[0]
    elif re.search("land|lsm", plain(mask.leaf)):
        side = "nonzero"
    elif re.search("sea|ocean|water|valid", plain(mask.leaf)):
        side = "zero"
    else:
        raise Refusal(
            f"the data vary on both sides of the mask {quoted(mask.name)}.",
            [
                Remedy("mask", side, f"leaves out {cells} cells")
                for side, cells in (("nonzero", "those"), ("zero", "those"), ("none", "no"))
            ],
        )
    options.notes.append(f"Masked the cells where {quoted(mask.name)} is {side}; `mask` decides.")
    return sides[side]


def _describe_axes(
    variable: StoredArray, axis: int, shape: tuple[int, ...], variables: list[StoredArray]
) -> tuple[tuple[str, ...], dict[str, tuple[float, ...]]]:
    vectors = {v.leaf: v for v in variables if v.is_vector and v.dtype.kind in "iuf"}
    dimensions = list(variable.dimensions[:axis] + variable.dimensions[axis + 1 :])
    for position, length in enumerate(() if dimensions else shape):
        fitting = [n for n, v in vectors.items() if v.size == length and is_named(n, SPACE)]
        is_clear = len(fitting) == 1 and shape.count(length) == 1
        dimensions.append(fitting[0] if is_clear else f"axis_{position}")
    coordinates = {
        name: tuple(vectors[name].values().ravel().tolist())
        for name, length in zip(dimensions, shape, strict=True)
        if name in vectors and vectors[name].size == length
    }
    return tuple(dimensions), coordinates
