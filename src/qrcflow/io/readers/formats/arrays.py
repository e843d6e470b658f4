"""Choose among a binary file's arrays, and lay them side by side along time."""

from collections import Counter

import numpy as np

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats.fields import MASK, SPACE, field_column
from qrcflow.io.readers.formats.stored_array import StoredArray, as_text, split_records
from qrcflow.io.readers.limits import MAX_ARRAY_VALUES, MAX_ROWS, check_limit
from qrcflow.io.readers.names import MAYBE_TIME, TIME, find_name, is_named, matches
from qrcflow.io.readers.remedies import NO_TIME, Refusal, choices
from qrcflow.io.readers.table import Column, Table
from qrcflow.io.readers.wording import listed, quoted
from qrcflow.io.reading_options import ReadingOptions

WIDEST_MATRIX = 1000
"""A wider matrix is a field with one space dimension."""
MOST_SERIES_IN_ROWS = 20


def table_from_variables(stored: list[StoredArray], options: ReadingOptions) -> Table:
    variables = [part for whole in stored for part in split_records(whole) if part.size > 1]
    leaves = Counter(variable.leaf for variable in variables)
    labels = {v: v.leaf if leaves[v.leaf] == 1 else v.name for v in variables}
    time = _time_variable(variables, options)
    chosen = _requested(variables, options) or _likely_series(variables, time)
    chosen = [variable for variable in chosen if variable is not time]
    if not chosen:
        raise Refusal(
            "there is no array of numbers with at least 2 rows along time.",
            choices("variable", (variable.name for variable in variables)),
        )
    axes = {variable: _time_axis(variable, time, options) for variable in chosen}
    lengths = {variable.shape[axis] for variable, axis in axes.items()}
    if len(lengths | ({time.size} if time else set())) > 1:
        shapes = listed(f"{v.name} {v.shape}" for v in ([time] if time else []) + chosen)
        remedies = choices("variable", (v.name for v in chosen)) + ([NO_TIME] if time else [])
        raise Refusal(f"the arrays {shapes} differ in length.", remedies)
    check_limit(max(lengths), MAX_ROWS, "rows")
    check_limit(sum(variable.size for variable in chosen), MAX_ARRAY_VALUES, "values")

    columns = []
    if time:
        columns.append(Column(labels[time], time.values().ravel(), time.unit, is_time=True))
    for variable, axis in axes.items():
        columns += _columns(variable, labels[variable], axis, variables, options)
    options.notes.extend(note for variable in variables for note in variable.notes)
    unused = [v for v in variables if v is not time and v not in axes]
    for kind, is_flag in (("quality flags", True), ("arrays", False)):
        if names := [labels[v] for v in unused if _is_flag(v) == is_flag]:
            options.notes.append(f"Left out the {kind} {listed(names)}; `variable` chooses arrays.")
    return Table(columns, np.arange(1, max(lengths) + 1), may_be_cut=True)


def _time_variable(variables: list[StoredArray], options: ReadingOptions) -> StoredArray | None:
    vectors = [variable for variable in variables if variable.is_vector]
    if options.time is False:
        return None
    if isinstance(options.time, str):
        found = matches(options.time, [v.name for v in vectors])
        return vectors[found[0]] if len(found) == 1 else None
    has_field = any(len(variable.shape) > 1 and not variable.is_vector for variable in variables)
    # From the surest sign to the weakest.
    tests = (
        lambda v: is_named(v.leaf, TIME) or v.text("axis") == "T",
        lambda v: " since " in v.unit or v.dtype.kind == "M",
        lambda v: v.leaf == "t" or (is_named(v.leaf, MAYBE_TIME) and v.dimensions == (v.leaf,)),
        lambda v: (
            has_field and is_named(v.leaf, MAYBE_TIME) and (np.diff(v.values().ravel()) > 0).all()
        ),
    )
    for test in tests:
        if found_vectors := [vector for vector in vectors if test(vector)]:
            return found_vectors[0] if len(variables) > 1 else None
    return None


def _requested(variables: list[StoredArray], options: ReadingOptions) -> list[StoredArray]:
    names = [variable.name for variable in variables]
    wanted = [options.variable] if isinstance(options.variable, str) else options.variable
    if not wanted and all(matches(name, names) for name in options.columns or []):
        wanted = options.columns
    chosen = []
    for name in wanted or []:
        group = [v for v in variables if v.name.startswith(name.strip("/") + "/")]
        chosen += group or [variables[find_name(name.lstrip("/"), names, "variable")]]
    return list(dict.fromkeys(chosen))


def _is_flag(variable: StoredArray) -> bool:
    return any(key in variable.attributes for key in ("flag_values", "flag_masks", "flag_meanings"))


def _likely_series(variables: list[StoredArray], time: StoredArray | None) -> list[StoredArray]:
    """The numeric arrays that run along time and do not just describe a grid."""
    references = ("bounds", "climatology", "coordinates", "ancillary_variables")
    helpers = {name for v in variables for key in references for name in v.text(key).split()}
    series = [
        v
        for v in variables
        if v.dtype.kind in "iufc"
        and v is not time
        and v.leaf not in helpers
        and not _is_flag(v)
        and not v.leaf.endswith(("_bnds", "_bounds"))
        and v.dimensions != (v.leaf,)
    ]
    fields = [v for v in series if not v.is_vector and not is_named(v.leaf, MASK, SPACE)]
    if fields:
        series = [v for v in series if not _describes_grid(v, fields)]
    if time is None:
        return series
    return [v for v in series if _runs_along(v, time)] or series


def _describes_grid(variable: StoredArray, fields: list[StoredArray]) -> bool:
    """Whether it is a mask of the fields, or holds their coordinates."""
    if is_named(variable.leaf, MASK):
        return True
    if not is_named(variable.leaf, SPACE) or len(variable.shape) > 2:
        return False
    # Beside a mere matrix, an x or y is a coordinate only if it has a value for each column.
    return any(len(field.shape) > 2 or variable.size == field.shape[1] for field in fields)


def _runs_along(variable: StoredArray, time: StoredArray) -> bool:
    if time.dimensions and variable.dimensions:
        return time.dimensions[0] in variable.dimensions
    return time.size in variable.shape


def _time_axis(variable: StoredArray, time: StoredArray | None, options: ReadingOptions) -> int:
    shape = variable.shape
    if variable.is_vector:
        return int(np.argmax(shape))
    if options.time_axis is not None:
        if not -len(shape) <= options.time_axis < len(shape):
            raise QrcflowError(f"`time_axis` is outside {quoted(variable.name)} {shape}.")
        return options.time_axis % len(shape)
    for axis, name in enumerate(variable.dimensions):
        if is_named(name, TIME) or name == "t" or (time and name in time.dimensions):
            return axis
    fitting = [axis for axis, length in enumerate(shape) if time and length == time.size]
    if len(fitting) == 1:
        return fitting[0]
    if len(shape) == 2:
        has_series_in_rows = shape[0] <= MOST_SERIES_IN_ROWS and shape[1] >= 5 * shape[0]
        axis = 1 if has_series_in_rows else 0
    else:
        axis = len(shape) - 1 if variable.from_matlab and shape[-1] >= shape[0] else 0
    if fitting and axis not in fitting:
        axis = fitting[0]
    if axis or len(shape) > 2 or shape[1] >= shape[0]:
        options.notes.append(
            f"Took axis {axis} of the array of shape {shape} as time; `time_axis` decides."
        )
    return axis


def _columns(
    variable: StoredArray,
    label: str,
    axis: int,
    variables: list[StoredArray],
    options: ReadingOptions,
) -> list[Column]:
    is_anonymous = label == "column"
    if variable.is_vector:
        name = "column_1" if is_anonymous else label
        return [Column(name, variable.values().ravel(), variable.unit, not is_anonymous)]
    width = variable.size // variable.shape[axis]
    if len(variable.shape) > 2 or variable.dimensions or width > WIDEST_MATRIX:
        return [
            field_column(variable, "field" if is_anonymous else label, axis, variables, options)
        ]
    names = as_text(np.ravel(variable.attributes.get("columns", [])))
    for other in variables:
        if other.leaf in ("columns", "names", "labels") and other.dtype.kind in "SUO":
            names = [name.strip() for name in other.values().ravel()]
    has_names = len(set(names)) == len(names) == width
    if not has_names:
        names = [f"{label}_{position + 1}" for position in range(width)]
    series = np.moveaxis(variable.values(), axis, 1)
    return [Column(n, s, variable.unit, has_names) for n, s in zip(names, series, strict=True)]
