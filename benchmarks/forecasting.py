"""The accuracy of Forecaster with its default settings, and the time that a long file takes.

    python benchmarks/forecasting.py --laser santa-fe-laser.csv --sunspots monthly-sunspots.csv

Each model is tuned on its training rows alone, once for each seed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from qrcflow import Forecaster, QrcflowError, read_series
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.metrics.errors import valid_steps
from qrcflow.report.tables.formats import markdown_text
from qrcflow.tasks import systems

ROOT = Path(__file__).parents[1]
MODELS = ("qrc", "esn", "linear", "persistence")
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


def one_step_nmse(series: Array, train: int, model: Forecaster) -> float:
    return 1 - model.fit(series[:train]).score(series[train:])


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


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--laser", type=Path, help="set A of the Santa Fe competition")
    parser.add_argument("--sunspots", type=Path, help="monthly Zürich numbers, 1749 to 1983")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--cores", type=int, default=os.cpu_count(), help="for the timed file")
    arguments = parser.parse_args()

    tasks: dict[str, Callable[[Forecaster], float]] = {"Lorenz-63, Lyapunov times": valid_time}
    if arguments.laser:
        tasks["laser, NMSE"] = partial(
            one_step_nmse, read_series(arguments.laser).to_numpy()[:2000], 1400
        )
    if arguments.sunspots:
        spots = read_series(arguments.sunspots).to_numpy()
        tasks["sunspots, NMSE"] = partial(one_step_nmse, spots, round(0.7 * len(spots)))
    rows = []
    for task, measure in tasks.items():
        for seed in arguments.seeds:
            scores = {name: f"{measure(Forecaster(name, seed=seed)):.4g}" for name in MODELS}
            rows.append({"task": task, "seed": seed} | scores)
            print(*rows[-1].values(), file=sys.stderr)
    print(markdown_text(rows))
    print(time_a_file(arguments.cores))


if __name__ == "__main__":
    try:
        main()
    except QrcflowError as error:
        sys.exit(f"Error: {error}")
