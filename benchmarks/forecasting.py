"""The accuracy and the CPU time of Forecaster with its default settings.

    python benchmarks/forecasting.py --dysts FOLDER --systems held
    python benchmarks/forecasting.py --laser santa-fe-laser.csv --sunspots monthly-sunspots.csv
    python benchmarks/forecasting.py --laser santa-fe-laser.csv --bands --models qrc
    python benchmarks/forecasting.py --lorenz --file

Each model is tuned on its training rows alone. A result has a star only if it beats every other
model by the rule of docs/method.md.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from qrcflow import Forecaster, QrcflowError, read_series
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Row
from qrcflow.metrics.errors import valid_steps
from qrcflow.report.tables.formats import markdown_text
from qrcflow.stats.ranks import best_ranked
from qrcflow.stats.rule import Errors, leaders
from qrcflow.tasks import systems

ROOT = Path(__file__).parents[1]
MODELS = ("qrc", "esn", "linear", "analogues", "persistence")
POINTS_A_PERIOD, TRAINING_PERIODS = (100, 15), 10
# Every third of the dysts systems had no part in the design of the search.
HELD_EVERY = 3
BAND_STEPS, BAND_ORIGINS = 100, 40
DT, LYAPUNOV_EXPONENT, TRAINING_STEPS = 0.01, 0.906, 10_000
STARTS, STEPS_BETWEEN_STARTS, HORIZON = 20, 500, 4500


def lorenz(seed: int, test_steps: int) -> Array:
    """RK4 from a start that the seed draws, after the spin-up: (T, 3)."""
    sampling = {"dt": DT, "stride": 1, "train_samples": TRAINING_STEPS, "test_samples": test_steps}
    settings = Settings({"system": "lorenz63", "size": 3, "seeds": [seed], "lorenz63": sampling})
    return systems.load(settings).simulate()["series"].values[0]


def valid_time(model: Forecaster) -> float:
    """The median over the starts, in Lyapunov times."""
    series = lorenz(model.seed, STARTS * STEPS_BETWEEN_STARTS + HORIZON)
    model.fit(train := series[:TRAINING_STEPS])
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        steps = [
            valid_steps(model.forecast(HORIZON, series[:k]), series[k : k + HORIZON], train.std(0))
            for k in TRAINING_STEPS + STEPS_BETWEEN_STARTS * np.arange(STARTS)
        ]
    return float(np.median(steps)) * DT * LYAPUNOV_EXPONENT


def lorenz_row(models: list[str], seeds: list[int]) -> Row:
    """Each seed has a series of its own."""
    times = {m: np.array([valid_time(Forecaster(m, seed=seed)) for seed in seeds]) for m in models}
    with np.errstate(divide="ignore"):
        best = leaders({name: Errors(1 / found[None]) for name, found in times.items()})
    return {"task": "Lorenz-63: mean Lyapunov times"} | summed_up(times, np.mean, best)


def one_step_row(task: str, series: Array, train: int, models: list[str], seeds: list[int]) -> Row:
    """`series` is (T, 1)."""
    errors, test = {}, series[train:]
    for name in models:
        fitted = (Forecaster(name, seed=seed).fit(series[:train]) for seed in seeds)
        by_row = np.array([(m.predict(test) - test)[:, 0] ** 2 for m in fitted]) / test.var()
        errors[name] = Errors.of(by_row.mean(axis=1)[None], [by_row])
        print(task, name, *errors[name].totals[0].round(5), file=sys.stderr)
    totals = {name: found.totals for name, found in errors.items()}
    return {"task": f"{task}: mean NMSE"} | summed_up(totals, np.mean, leaders(errors))


def backtest(model: Forecaster, series: Array, steps: int, origins: Any) -> tuple[Array, Array]:
    """The forecasts, and the band's coverage and its interval score over the quantiles' score."""
    with warnings.catch_warnings(action="ignore"):
        table = model.backtest(series, steps, origins)
    ratio = table.attrs["interval_score"] / table.attrs["quantile_score"]
    return table.forecast.to_numpy(), np.array([table.attrs["coverage"], ratio])


def band_rows(task: str, scores: dict[str, Array]) -> list[Row]:
    """Each model has the scores of `backtest` for each series, (series, 2)."""
    cells = {
        "coverage of the 90 % band": lambda found: f"{found[:, 0].mean():.1%}",
        "interval score / the quantiles', mean": lambda found: f"{found[:, 1].mean():.2f}",
        "the same, highest": lambda found: f"{found[:, 1].max():.2f}",
        "series above 1.1": lambda found: str(np.sum(found[:, 1] > 1.1)),
    }
    return [
        {"task": f"{task}: {title}"} | {name: cell(found) for name, found in scores.items()}
        for title, cell in cells.items()
    ]


def measured_bands(task: str, series: Array, models: list[str], seed: int) -> list[Row]:
    each = {name: Forecaster(name, seed=seed, outliers="keep") for name in models}
    scores = {
        name: backtest(m, series, BAND_STEPS, BAND_ORIGINS)[1][None] for name, m in each.items()
    }
    return band_rows(task, scores)[:2]


def time_a_file(cores: int) -> str:
    """`snakemake forecast` on 10,000 rows of Lorenz-63, from nothing to the figures."""
    with tempfile.TemporaryDirectory() as folder:
        rows = lorenz(0, 1)[:TRAINING_STEPS]
        np.savetxt(Path(folder, "long.csv"), rows, delimiter=",", header="x,y,z", comments="")
        command = [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), "-d", folder]
        command += ["--cores", str(cores), "forecast", "--config", "data=long.csv"]
        before, started = os.times(), time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        wall, cpu = time.perf_counter() - started, sum(os.times()[2:4]) - sum(before[2:4])
    return f"A file of {len(rows):,} rows with --cores {cores}: {wall:.0f} s, CPU {cpu:.0f} s"


def summed_up(scores: dict[str, Array], average: Callable[[Array], float], best: list[str]) -> Row:
    """`best` is the leader, and the models that it does not beat."""
    winner = best[0] if len(best) == 1 and len(scores) > 1 else None
    return {
        name: f"{average(values):.4g}{' *' if name == winner else ''}"
        for name, values in scores.items()
    }


def dysts(folder: Path, points: int, which: str, models: list[str], seed: int) -> list[Row]:
    """Median sMAPE over the last 2 of 12 periods, the band there, and the mean CPU time of both."""
    frame = read_series(folder / f"points{points}.csv", time=False)
    train = TRAINING_PERIODS * points
    is_held = np.arange(frame.shape[1]) % HELD_EVERY == HELD_EVERY - 1
    frame = frame if which == "all" else frame.loc[:, is_held == (which == "held")]
    scores, seconds, bands = {}, {}, {}
    for name in models:
        model, truth = Forecaster(name, seed=seed, outliers="keep"), frame[train:].to_numpy().T
        Forecaster(name, budget=1).fit(np.arange(30))  # Imports are no part of a fit.
        started = time.process_time()
        tested = [backtest(model, x, 2 * points, [train - 1]) for x in frame.to_numpy().T]
        found, bands[name] = map(np.array, zip(*tested, strict=True))
        seconds[name] = f"{(time.process_time() - started) / len(found):.2g}"
        scores[name] = 200 * np.mean(
            np.abs(found - truth) / (np.abs(found) + np.abs(truth)), axis=1
        )
        print(points, name, *scores[name].round(1), file=sys.stderr)
    if (published := folder / "published.csv").is_file():
        rows = csv.DictReader(published.read_text(encoding="utf-8").splitlines())
        best = {
            row["system"]: float(row["smape"])
            for row in rows
            if (row["points"], row["model"]) == (str(points), "NBEATS")
        }
        scores["N-BEATS"], seconds["N-BEATS"] = np.array([best[name] for name in frame]), ""
    task = f"{frame.shape[1]} dysts systems, {points} points a period"
    return [
        {"task": f"{task}: median sMAPE"} | summed_up(scores, np.median, best_ranked(scores)),
        {"task": f"{task}: CPU seconds for one"} | seconds,
        *(dict.fromkeys(["task", *scores], "") | row for row in band_rows(task, bands)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--dysts", type=Path, help="a folder with points100.csv and points15.csv")
    parser.add_argument("--systems", choices=["all", "development", "held"], default="all")
    parser.add_argument("--laser", type=Path, help="set A of the Santa Fe competition")
    parser.add_argument("--sunspots", type=Path, help="monthly Zürich numbers, 1749 to 1983")
    parser.add_argument("--bands", action="store_true", help="backtest the laser and the sunspots")
    parser.add_argument("--points", type=int, nargs="+", default=POINTS_A_PERIOD, help="of dysts")
    parser.add_argument("--lorenz", action="store_true", help="the default, with --file")
    parser.add_argument("--file", action="store_true", help="time the workflow on 10,000 rows")
    parser.add_argument("--models", nargs="+", default=list(MODELS))
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(8)))
    parser.add_argument("--cores", type=int, default=os.cpu_count(), help="for the timed file")
    given = parser.parse_args()
    if not (given.dysts or given.laser or given.sunspots or given.lorenz or given.file):
        given.lorenz = given.file = True
    warnings.simplefilter("ignore", RuntimeWarning)

    rows = [lorenz_row(given.models, given.seeds)] if given.lorenz else []
    for task in ("laser", "sunspots") if given.bands else ():
        if path := getattr(given, task):
            rows += measured_bands(task, read_series(path).to_numpy(), given.models, given.seeds[0])
    if given.laser and not given.bands:
        laser = read_series(given.laser).to_numpy()[:2000]
        rows.append(one_step_row("laser", laser, 1400, given.models, given.seeds))
    if given.sunspots and not given.bands:
        spots = read_series(given.sunspots).to_numpy()
        train = round(0.7 * len(spots))
        rows.append(one_step_row("sunspots", spots, train, given.models, given.seeds))
    if rows:
        print(markdown_text(rows))
    for points in given.points if given.dysts else ():
        print(
            markdown_text(dysts(given.dysts, points, given.systems, given.models, given.seeds[0]))
        )
    if given.file:
        print(time_a_file(given.cores))


if __name__ == "__main__":
    try:
        main()
    except QrcflowError as error:
        sys.exit(f"Error: {error}")
