"""Read what the jobs of a dataset have stored."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from qrcflow.core.checks import row_count
from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.forecaster.spaces import FEWEST_HELD, FEWEST_ROWS, Definition
from qrcflow.reservoirs.custom import imported
from scripts.job import Job

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Series:
    values: Array  # (T, C)
    groups: Array
    time: Array
    notes: list[str]
    about: Nested  # path, columns, index, units, time_unit and grid

    def split(self, train: float) -> int:
        """The number of training rows."""
        rows = len(self.values)
        split = row_count("train", train, rows)
        if split < FEWEST_ROWS or rows - split <= FEWEST_HELD:
            raise QrcflowError(
                f"{self.about['path']}: too few rows. Of {rows}, `train` = {train} leaves "
                f"{min(split, rows)} to train on and {max(0, rows - split)} to test on; "
                f"{FEWEST_ROWS} and {FEWEST_HELD + 1} are needed."
            )
        return split

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        from qrcflow.io.readers.grid import Grid
        from qrcflow.models.forecaster.layout import decode_index

        index = decode_index(self.about["index"], self.time)
        frame = pd.DataFrame(self.values, index, self.about["columns"], copy=False)
        frame.attrs["grid"] = {name: Grid(**grid) for name, grid in self.about["grid"].items()}
        return frame


def read_series(job: Job, name: str = "series") -> Series:
    found = read_all(job, name)
    values, notes = np.ascontiguousarray(found["values"]), found["notes"].tolist()
    return Series(values, found["groups"], found["time"], notes, found["about"])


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
        settings["model"], imported(kind) if ":" in kind else kind, settings.get("space", {})
    )


def read_results(job: Job) -> tuple[Series, Nested, dict[str, Nested]]:
    """The series, the forecast, and each model's evaluation by its name."""
    evaluations = [read_all(job, "evaluations", k) for k in range(job.count("evaluations"))]
    models = {found["settings"]["model"]: found for found in evaluations}
    return read_series(job), read_all(job, "forecast"), models
