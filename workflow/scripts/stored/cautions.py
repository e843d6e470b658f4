"""Put a cell's file through the checks that its stage allows."""

import json
from collections.abc import Iterator

import h5py
import numpy as np

from qrcflow.core.nested import flatten
from qrcflow.core.settings import Settings
from qrcflow.core.types import Row
from qrcflow.metrics import metric_named
from qrcflow.report.stats import checks
from scripts.stored.predictions import read_predictions
from scripts.stored.settling import SETTLING


def cautions_of(
    file: h5py.File, curves: h5py.Group, settings: Settings, metrics: list[str]
) -> list[Row]:
    """Each with those of the file's `metrics` that it bears on. `curves` are the cell's."""
    of_loops = [name for name in metrics if _needs_loop(name)]
    sums = [name for name in metrics if name.endswith("_capacity")]
    found = []
    for caution in _cautions(file, curves, settings):
        names = {"divergence": of_loops, "capacity": sums}.get(caution.check, metrics)
        if caution.remedy.endswith("max_degree"):
            names = [name for name in names if name != "linear_capacity"]
        if names:
            found.append(caution._asdict() | {"metrics": names})
    return found


def _needs_loop(name: str) -> bool:
    return metric_named(name).closed_loop or metric_named(name).stage == "climate"


def _cautions(file: h5py.File, curves: h5py.Group, settings: Settings) -> Iterator[checks.Caution]:
    kind, runs = file.attrs["kind"], range(len(file["seed"]))
    if SETTLING in file:
        yield from checks.unsettled(file[SETTLING][()], settings, kind == "capacity")
    if kind == "capacity":
        by_delay, by_degree = (file[f"capacity_by_{axis}"][()] for axis in ("delay", "degree"))
        yield from checks.search_cut_off(by_delay, by_degree, settings)
    if "capacity_by_target" in curves:
        rows = file["truth"].shape[1]
        yield from checks.cut_off(curves["capacity_by_target"][()], rows, settings)
    if kind in ("ridge", "tuning") and "alpha" in file:
        points = [flatten(json.loads(file["chosen"][k])) if "chosen" in file else {} for k in runs]
        chosen = [point | {"readout.alphas": file["alpha"][k]} for k, point in enumerate(points)]
        yield from checks.at_an_edge(chosen, settings)
    if "starts" in file:
        yield from checks.runaway([read_predictions(file, run) for run in runs])
    if kind == "climate":
        true, loop = (file[f"{name}_x"][()].astype(float) for name in ("true", "loop"))
        apart = np.abs(loop - true.mean(axis=1, keepdims=True)).max(axis=1)
        yield from checks.diverged(~(apart <= checks.RUNAWAY * np.ptp(true, axis=1)))
