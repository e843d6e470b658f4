import json
from typing import Any

import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.types import Array, Nested, Variable
from qrcflow.errors import QrcflowError
from qrcflow.metrics import errors, score
from qrcflow.models.forecaster.band import LEVEL, Calibration, held_out_loops
from qrcflow.models.forecaster.committee import as_settings
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.scoring import predict_series
from qrcflow.models.forecaster.series_model import SeriesModel
from qrcflow.models.forecaster.series_tuning import split_rows, tune_series
from scripts.data.stored import definition, read_series, wishes
from scripts.job import Job

METRICS = ("smape", "rollout_nmse", "valid_steps", "nmse")
ONE_GROUP = np.zeros(1, int)


def main(job: Job) -> None:
    """Tune, score and forecast each of this part's series by itself."""
    settings, data = job.values, read_series(job)
    columns, bounds = (
        range(settings["part"], data.values.shape[1], settings["parts"]),
        data.bounds(settings),
    )
    results, found, progress = {}, [], Progress(len(columns), "series")
    for column in columns:
        values = data.values[:, [column]]
        runs, own = (
            Runs.of(values[~np.isnan(values[:, 0])]),
            None if bounds is None else bounds[:, [column]],
        )
        try:
            parts = split_rows(runs, settings["train"])
        except QrcflowError as error:
            found.append({"column": column, "skipped": str(error)})
            continue
        about, forecast = _one_series(runs, parts, own, settings)
        found.append({"column": column} | about)
        results[f"forecast {column}"] = Variable(forecast, ("lead", "bound"), "as in the file")
        progress.advance()
    job.write(results | {"series": Variable(json.dumps(found), (), "JSON")})


def _one_series(
    runs: Runs, parts: tuple[Runs, Runs], bounds: Array | None, settings: Nested
) -> tuple[Nested, Array]:
    """The scores, and the forecast past the end with its lower and upper bound, (horizon, 3)."""
    (train, test), horizon, seed = parts, settings["horizon"], settings["seed"]
    about: dict[str, Any] = {"scores": {}, "chosen": {}}
    candidates = []
    for entry in settings["models"]:
        model = definition(entry)
        tuned, reduction = tune_series(train, ONE_GROUP, bounds, model, wishes(settings, train))
        early = SeriesModel.fit(model, tuned.committee, seed, train, ONE_GROUP, reduction)
        predictions = predict_series(early, train, test, ONE_GROUP, horizon, starts=1)
        wanted = [each for each in errors.METRICS if each.name in METRICS]
        about["scores"][model.name] = score(predictions, wanted)
        about["chosen"][model.name] = as_settings(tuned.committee)
        if model.name in settings["candidates"]:
            backtest = predict_series(early, train, test, ONE_GROUP, horizon)
            error = np.mean((backtest.closed_loop - backtest.closed_loop_truth) ** 2)
            candidates.append(((error, tuned.cost), model, early))
    _, model, early = min(candidates, key=lambda candidate: candidate[0])
    final = early.trained_on(runs, ONE_GROUP)
    found = final.forecast(None, runs.values[-1], np.zeros((horizon, 0)))
    level = settings["level"] or LEVEL
    band = Calibration.of(held_out_loops(early, train, test, horizon, level), train, horizon, level)
    about |= {"model": model.name, "diverged": found.held_from, "shortcomings": band.shortcomings}
    limits = band.limits(found.values, found.spread, runs.values, runs.values)
    return about, np.hstack([found.values, *limits])
