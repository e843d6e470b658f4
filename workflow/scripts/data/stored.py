"""Read what the jobs of a dataset have stored."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.catalogue.definition import Definition
from qrcflow.models.folds import MOST_BLOCKS
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_tuning import Wishes, split_rows
from qrcflow.reservoirs import is_users
from qrcflow.reservoirs.custom import imported
from scripts.job import Job

if TYPE_CHECKING:
    import pandas as pd

LONGEST_TUNED_HORIZON = 1000


@dataclass(frozen=True)
class Series:
    runs: Runs
    groups: Array
    time: Array
    notes: list[str]
    about: Nested  # path, columns, index, units, time_unit and grid
    future: Array  # the known inputs past the last row, (n, E)

    @property
    def values(self) -> Array:
        return self.runs.values

    def split(self, train: float) -> tuple[Runs, Runs]:
        try:
            return split_rows(self.runs, train)
        except QrcflowError as error:
            raise QrcflowError(f"{self.about['path']}: {error}") from None

    def bounds(self, settings: Nested) -> Array | None:
        if settings.get("bounds") is None:
            return None
        from qrcflow.models.forecaster.inputs.given import bounds_of

        try:
            return bounds_of(settings["bounds"], self.values, self.about["columns"])
        except QrcflowError as error:
            raise QrcflowError(f"{self.about['path']}: {error}") from None

    def exog(self) -> "pd.DataFrame | None":
        import pandas as pd

        known = self.runs.known
        return pd.DataFrame(known, columns=self.about["exog"]) if known.size else None

    def leading_columns(self) -> Array:
        """In the file's order, but for fields those that vary most come first."""
        if self.about["grid"]:
            return np.argsort(-self.values.var(axis=0), kind="stable")
        return np.arange(self.values.shape[1])

    def run_labels(self) -> Array | None:
        lengths = self.runs.lengths
        return np.repeat(np.arange(len(lengths)), lengths) if len(lengths) > 1 else None

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        from qrcflow.io.readers.grid import Grid
        from qrcflow.models.forecaster.inputs.layout import decode_index

        index = decode_index(self.about["index"], self.time)
        frame = pd.DataFrame(self.values, index, self.about["columns"], copy=False)
        frame.attrs["grid"] = {name: Grid(**grid) for name, grid in self.about["grid"].items()}
        return frame


def wishes(settings: Nested, train: Runs) -> Wishes:
    """The search looks as far ahead as the forecast, if a loop still fits into each block."""
    chosen = {key: settings[key] for key in ("seed", "budget", "modes")}
    horizon = settings.get("tuning_horizon")
    if not horizon and "horizon" in settings:
        horizon = min(settings["horizon"], len(train.values) // MOST_BLOCKS, LONGEST_TUNED_HORIZON)
    return Wishes(**chosen, horizon=horizon, members=settings.get("members"))


def read_series(job: Job, name: str = "series") -> Series:
    found = read_all(job, name)
    values, notes = np.ascontiguousarray(found["values"]), found["notes"].tolist()
    runs, future = Runs.of(values, found.get("known"), found.get("lengths")), found.get("future")
    future = runs.known[:0] if future is None else future
    return Series(runs, found["groups"], found["time"], notes, found["about"], future)


def read_all(job: Job, input_name: str, index: int = 0) -> dict[str, Any]:
    """Every dataset of an input by name, with JSON parsed and single numbers unwrapped."""
    found = {}
    with job.read(input_name, index) as file:
        for name in file:
            values = storage.get(file, name)
            is_json = file[name].attrs["units"] == "JSON"
            found[name] = json.loads(values.item()) if is_json else values[()]
        return found | {"settings": storage.settings_of(file)}


def definition(settings: Nested) -> Definition:
    """The model of a tuning or an evaluation, with a user's reservoir imported."""
    kind = settings["kind"]
    return Definition(
        settings["model"], imported(kind) if is_users(kind) else kind, settings.get("space", {})
    )


def by_model(job: Job, input_name: str) -> dict[str, Nested]:
    files = (read_all(job, input_name, k) for k in range(job.count(input_name)))
    return {found["settings"]["model"]: found for found in files}


def read_results(job: Job) -> tuple[Series, Nested, dict[str, Nested]]:
    """The series, the forecast, and each model's evaluation by its name."""
    return read_series(job), read_all(job, "forecast"), by_model(job, "evaluations")
