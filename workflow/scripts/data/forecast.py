import json
import warnings

import numpy as np
import pandas as pd

from qrcflow.core.types import Array, Row, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.forecaster.band import LEVEL
from qrcflow.models.forecaster.estimator import Forecaster
from qrcflow.models.forecaster.inputs.layout import encode_index
from qrcflow.report.tables.formats import csv_text
from scripts.data.backtest import backtest
from scripts.data.stored import Series, read_series
from scripts.job import Job

MOST_VALUES = 20_000_000


def main(job: Job) -> None:
    data, horizon = read_series(job), job.values["horizon"]
    if horizon * data.values.shape[1] > MOST_VALUES:
        raise QrcflowError(
            f"A forecast of {horizon:,} steps and {data.values.shape[1]:,} columns is over the "
            f"limit of {MOST_VALUES:,} values. Lower `horizon`."
        )
    with job.read("model") as file:
        name = storage.settings_of(file)["name"]
    model = Forecaster.load(job.inputs["model"][0], job.values.get("reservoirs", {}).get(name))
    level = job.values["level"] or LEVEL
    exog, notes = _known_inputs(data, horizon)
    with warnings.catch_warnings(record=True, action="always") as caught:
        parts = {"forecast": model.forecast(horizon, exog=exog)}
        band = model.band(horizon, level=level, exog=exog)
    parts |= {"lower": band.lower, "upper": band.upper}
    index, times = encode_index(band.lower.index)
    about = {"model": name, "seed": model.seed, "level": level}
    about |= {"index": index, "test_rows": len(model.fitted_.held.values)}
    notes += [str(w.message) for w in caught or [] if w.category in (RuntimeWarning, UserWarning)]
    about["warnings"] = list(dict.fromkeys(notes))
    results = {
        name: Variable(part.to_numpy(), ("lead", "column"), "as in the file")
        for name, part in parts.items()
    }
    for name, grid in data.frame().attrs["grid"].items():
        unit = data.about["units"].get(grid.columns[0], "as in the file")
        restored = Variable(grid.restore(parts["forecast"]), ("lead", *grid.dimensions), unit)
        results[f"field {name}".replace("/", " ")] = restored
    tested, table = backtest(data, model.fitted_, horizon, level)
    job.write(
        results
        | tested
        | {
            "time": Variable(times, ("lead",), index["dtype"]),
            "about": Variable(json.dumps(about), (), "JSON"),
        }
    )
    if table.origin.dtype.kind not in "iuf":
        table["origin"] = table.origin.astype(str)
    tables = {"forecast": _rows(*parts.values()), "backtest": table.to_dict("records")}
    for path in job.outputs[1:]:
        storage.write_text(path, csv_text(tables[path.stem]))


def _known_inputs(data: Series, horizon: int) -> tuple[Array | None, list[str]]:
    """Those of the steps to forecast, and a note if the file has too few."""
    if not data.runs.known.size:
        return None, []
    given = np.vstack([data.runs.known[-1:], data.future])
    note = (
        f"The file has the known inputs for {len(data.future):,} of the {horizon:,} steps. For the "
        "rest they are held at their last values, so those steps are a scenario."
    )
    rows = np.arange(1, horizon + 1).clip(max=len(given) - 1)
    return given[rows], [note] if len(given) <= horizon else []


def _rows(forecast: pd.DataFrame, lower: pd.DataFrame, upper: pd.DataFrame) -> list[Row]:
    taken = set(forecast.columns)

    def free(name: str) -> str:
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    index = forecast.index
    names = [free(str(index.name or "step"))]
    names += [n for c in forecast.columns for n in (c, free(f"{c}_lower"), free(f"{c}_upper"))]
    times = index.astype(str) if isinstance(index, pd.DatetimeIndex) else index
    values = np.stack([forecast, lower, upper], axis=-1).reshape(len(forecast), -1).tolist()
    return [
        dict(zip(names, [time, *row], strict=True))
        for time, row in zip(times.tolist(), values, strict=True)
    ]
