"""polars and xarray objects, on their way in and out. Neither library is imported unless used."""

from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.names import TIME, is_named


def library_of(data: Any) -> str:
    return type(data).__module__.partition(".")[0]


def form_of(data: Any) -> Nested | None:
    """What results need to come back like `data`, as JSON. None for arrays and pandas."""
    if library_of(data) == "polars" and (time := _polars_time(data)):
        return {"library": "polars", "time": time, "is_date": str(data[time].dtype) == "Date"}
    if library_of(data) != "xarray":
        return None
    time = time_dimension(data)
    coordinates = {
        str(name): [list(map(str, coordinate.dims)), _plain(coordinate.values)]
        for name, coordinate in data.coords.items()
        if time not in coordinate.dims
    }
    name, dims = data.name and str(data.name), list(map(str, data.dims))
    attrs = {key: value for key, value in data.attrs.items() if isinstance(value, str)}
    about = {"time": str(time), "dims": dims, "coords": coordinates, "name": name, "attrs": attrs}
    return {"library": "xarray"} | about


def _plain(values: Array) -> Any:
    return (values if values.dtype.kind in "biufU" else values.astype(str)).tolist()


def _polars_time(data: Any) -> str | None:
    schema = data.schema if hasattr(data, "columns") else {data.name: data.dtype}
    dated = [name for name, dtype in schema.items() if dtype.is_temporal()]
    if dated and (len(dated) > 1 or len(schema) == 1 or str(schema[dated[0]]) == "Time"):
        raise QrcflowError(
            f"Column {dated[-1]!r} holds {schema[dated[-1]]}, not real numbers. A polars table "
            "may have one column of dates, which is its time."
        )
    return dated[0] if dated else None


def time_dimension(data: Any) -> Any:
    if not hasattr(data, "data_vars") and data.ndim:
        dated = [d for d in data.dims if data[d].dtype.kind == "M" or is_named(str(d), TIME, "t")]
        return (dated or data.dims)[0]
    raise QrcflowError(
        "Of xarray's objects, give a DataArray with a time axis: dataset['name'] or "
        "dataset.to_dataarray()."
    )


def from_polars(data: Any) -> pd.DataFrame | pd.Series:
    """With the column of dates as the index. Going by NumPy needs no pyarrow."""
    if type(data).__name__ == "LazyFrame":
        raise QrcflowError("Of a polars LazyFrame, give what collect() returns.")
    time = _polars_time(data)
    if not hasattr(data, "columns"):
        return pd.Series(data.to_numpy(), name=data.name)
    frame = pd.DataFrame({name: data[name].to_numpy() for name in data.columns})
    if time and (zone := getattr(data[time].dtype, "time_zone", None)):
        frame[time] = frame[time].dt.tz_localize("UTC").dt.tz_convert(zone)
    return frame.set_index(time) if time else frame


def xarray_index(data: Any) -> pd.Index:
    return data.get_index(time_dimension(data))


def from_xarray(data: Any, fitted: Nested | None, what: str) -> Array:
    """Time first. Against a fitted DataArray, the other axes are matched by their labels."""
    time = time_dimension(data)
    if fitted and fitted["library"] == "xarray":
        others = [name for name in fitted["dims"] if name != fitted["time"]]
        if set(others) != set(data.dims) - {time}:
            raise QrcflowError(f"{what} has the axes {data.dims}, but the model fits {others}.")
        for name in set(others) & set(data.indexes) & set(fitted["coords"]):
            places = pd.Index(_plain(data[name].values))
            if places.tolist() != (wanted := fitted["coords"][name][1]):
                if not places.is_unique or (found := places.get_indexer(wanted)).min() < 0:
                    raise QrcflowError(f"{what} lacks some of the fitted labels along {name!r}.")
                data = data.isel({name: found})
        return np.asarray(data.transpose(time, *others))
    return np.asarray(data.transpose(time, ...))


def in_form(form: Nested, values: Array, index: pd.Index, columns: list[Any] | None) -> Any:
    """`values` is (T, *shape of a row)."""
    if form["library"] == "polars":
        import polars

        zone = getattr(index, "tz", None)
        # polars has no unit of whole seconds.
        times = index.as_unit("us") if getattr(index, "unit", "") == "s" else index
        time = polars.Series(form["time"], (times.tz_convert(None) if zone else times).to_numpy())
        if zone:
            time = time.dt.replace_time_zone("UTC").dt.convert_time_zone(str(zone))
        names = [str(name) for name in columns] if columns else None
        table = polars.from_numpy(values.reshape(len(values), -1), names, orient="row")
        return table.insert_column(0, time.cast(polars.Date) if form["is_date"] else time)
    import xarray

    dims = [form["time"], *(name for name in form["dims"] if name != form["time"])]
    coordinates = {name: tuple(entry) for name, entry in form["coords"].items()}
    coordinates[form["time"]] = (form["time"], index)
    shaped = values.reshape(
        len(values), *values.shape[1:][: len(dims) - 1] or [1] * (len(dims) - 1)
    )
    array = xarray.DataArray(shaped, coordinates, dims, form["name"], form["attrs"])
    return array.transpose(*form["dims"])
