"""Scores on a user's test rows, which follow the training rows and had no part in the fit."""

from dataclasses import replace

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Nested, Point
from qrcflow.diagnostics.conditioning import condition_number, singular_extremes
from qrcflow.diagnostics.diagnosis import Diagnosis, diagnose
from qrcflow.metrics import Predictions
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.series_model import SeriesModel, series_problem
from qrcflow.models.forecaster.spaces import ANY_OTHER, MEASURED, READOUT, Definition
from qrcflow.models.model import Model
from qrcflow.models.rows import first_row
from qrcflow.models.scoring import predict
from qrcflow.models.tuning import tune
from qrcflow.readouts import Penalty, Rows
from qrcflow.readouts.linear.treatment import treat
from qrcflow.reservoirs.delays import Inputs
from qrcflow.tasks.problem import Problem

STARTS = 20
DIAGNOSED_ROWS = 10_000  # on each side of the split
# A long stretch, since an α that suits a short quiet one fails on wilder test rows.
RECORDED_VALIDATION = 0.5
RECORDED = Definition(MEASURED, "identity", {})


def predict_series(fitted: SeriesModel, values: Array, groups: Array, horizon: int) -> Predictions:
    """`values` are the last training row and the test rows, (n + 1, C)."""
    series = np.concatenate([fitted.series, fitted.reduction.project(values[1:])])
    loops = {"forecast.closed_loop": True, "forecast.starts": STARTS, "forecast.horizon": horizon}
    problem, settings = series_problem(series, len(fitted.series)), fitted.model.settings.at(loops)
    model = replace(fitted.model, problem=problem, settings=settings)
    model.reservoir = fitted.model.reservoir
    return _restored(predict(model, bounded=True), fitted.reduction, values, groups)


def predict_recorded(
    features: Array, values: Array, groups: Array, reduction: Reduction, train: int, seed: int
) -> tuple[Point, Predictions]:
    """From features that were measured elsewhere, (T, d), with the settings that were chosen.

    The window, the target and α are validated on the last training rows. There is no closed loop.
    """
    series = reduction.project(values)
    windows = [w for w in ANY_OTHER["readout.window"] if w == 1 or 5 * w <= train]
    search = {"readout.window": windows, "readout.target": READOUT["readout.target"]}
    searching = {"search": search, "tuning.strategy": "random", "tuning.budget": 2 * len(windows)}
    searching |= {"readout.alphas": READOUT["readout.alpha"]}
    settings = RECORDED.at(searching | {"readout.validation": RECORDED_VALIDATION})
    found = tune(Problem.of_series(series, train), settings, seed, [features]).point
    point = {key: found[key] for key in search} | {"readout.alpha": found["readout.alphas"][0]}
    problem = series_problem(series, train)
    known = [features[-len(problem.sequences[0].inputs) - 1 :]]
    predictions = predict(Model.fit(problem, RECORDED.at(point), seed, known), known)
    return point, _restored(predictions, reduction, values[train - 1 :], groups)


def _restored(
    found: Predictions, reduction: Reduction, values: Array, groups: Array
) -> Predictions:
    """In the user's units."""
    leads = np.arange(1, found.closed_loop.shape[1] + 1)[:, None]
    return replace(
        found,
        truth=values[1:],
        teacher_forced=reduction.restorer(values[:-1])(found.teacher_forced, 1),
        closed_loop=reduction.restorer(values[found.starts, None])(found.closed_loop, leads),
        scale=reduction.scale,
        groups=groups,
    )


def diagnose_model(
    settings: Settings, seed: int, series: Array, train: int, features: Array | None = None
) -> Diagnosis:
    """Of a model's reservoir on the reduced series, (T, K), or of recorded `features`.

    κ is that of the readout which was chosen: of its scaled features, at its α.
    """
    first, window = max(0, train - DIAGNOSED_ROWS), settings[Rows].window
    problem, rows = series_problem(series, train), np.s_[first : train + DIAGNOSED_ROWS]
    skip = first_row(settings, problem.washout) - window + 1
    if features is None:
        reservoir = reservoirs.build(settings, problem.training_inputs(), seed)
        features = reservoir.features(series[rows])
    else:
        features = features[rows]
    # Features of the changes cannot know a wandering level, so they are asked for the next change.
    wanders = np.diff(series[:train], axis=0).var() < series[:train].var()
    changes = settings[Inputs].changes and wanders
    targets = np.diff(series[rows], axis=0) if changes else series[rows][1:]
    known, split = features[skip:-1], train - first - skip - 1
    persistence = 0 if changes else None
    found = diagnose(
        known, targets[skip:], train=split, window=window, seed=seed, persistence=persistence
    )
    extremes = singular_extremes(treat(known[:split], settings, seed).features, window)
    return replace(found, kappa=float(condition_number(extremes, settings[Penalty].alpha)))


def ranking(models: dict[str, Nested], metric: str) -> tuple[dict[str, float], list[str]]:
    """Each model's mean over its seeds, lowest first, and the names of those that are lowest."""
    means = {
        name: float(np.mean(found[metric])) for name, found in models.items() if metric in found
    }
    ranked = dict(sorted(means.items(), key=lambda item: item[1]))
    return ranked, [name for name, value in ranked.items() if value == min(ranked.values())]
