"""Scores on a user's test rows, which follow the training rows and had no part in the fit."""

from dataclasses import replace

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Point
from qrcflow.diagnostics.conditioning import condition_number, singular_extremes
from qrcflow.diagnostics.diagnosis import Diagnosis, diagnose
from qrcflow.metrics import Predictions
from qrcflow.models.catalogue.definition import MEASURED, Definition
from qrcflow.models.catalogue.spaces import ANY_OTHER, READOUT
from qrcflow.models.forecaster.loops import STARTS, Loops, even_origins
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import (
    WASHOUT,
    SeriesModel,
    next_row_problem,
    series_problem,
)
from qrcflow.models.protocol import tune_and_test
from qrcflow.models.rows import first_row
from qrcflow.readouts import Penalty, Rows
from qrcflow.readouts.linear.treatment import treat
from qrcflow.reservoirs.delays import Inputs

DIAGNOSED_ROWS = 10_000  # on each side of the split
# A long stretch, since an α that suits a short quiet one fails on wilder test rows.
RECORDED_VALIDATION = 0.5
RECORDED = Definition(MEASURED, "identity", {})


def predict_series(
    fitted: SeriesModel, train: Runs, test: Runs, groups: Array, horizon: int, starts: int = STARTS
) -> Predictions:
    """One step ahead, and in a backtest. `test` goes on from each training run."""
    runs = zip(fitted.series.each(), train.each(), test.each(), strict=True)
    one_step = [fitted.one_step(z, x.values[-1], new) for z, x, new in runs if len(new.values)]
    loops = Loops.run(fitted, train, test, *even_origins(test, horizon, starts))
    closed_loop = np.array([loops.forecast(k) for k in range(len(loops.first))])
    leads, scale = np.arange(1, loops.leads + 1), fitted.reduction.scale
    diverged = loops.held_from > 0
    return Predictions(
        test.values, np.vstack(one_step), closed_loop, loops.first, diverged, leads, scale, groups
    )


def predict_recorded(
    features: Array, train: Runs, test: Runs, groups: Array, reduction: Reduction, seed: int
) -> tuple[Point, Predictions]:
    """From features that were measured elsewhere, (T, d), with the settings that were chosen.

    The window, the target and α are validated on the last training rows. There is no closed loop.
    """
    lengths = np.add(train.lengths, test.lengths)
    recorded = np.split(features, lengths.cumsum()[:-1])
    windows = [w for w in ANY_OTHER["readout.window"] if w == 1 or 5 * w <= max(train.lengths)]
    search = {"readout.window": windows, "readout.target": READOUT["readout.target"]}
    searching = {"search": search, "tuning.strategy": "random", "tuning.budget": 2 * len(windows)}
    searching |= {"readout.alphas": READOUT["readout.alpha"]}
    settings = RECORDED.at(searching | {"readout.validation": RECORDED_VALIDATION})
    problem = next_row_problem(reduction.reduce(train), reduction, reduction.reduce(test), True)
    pairs = zip(recorded[-len(problem.sequences) :], problem.sequences, strict=True)
    known = [rows[-len(sequence.inputs) - 1 :] for rows, sequence in pairs]
    tuned, model, predictions = tune_and_test(problem, settings, seed, known)
    point = {key: tuned.point[key] for key in search} | {"readout.alpha": model.alpha}
    return point, in_users_units(predictions, reduction, train, test, groups)


def in_users_units(
    found: Predictions, reduction: Reduction, train: Runs, test: Runs, groups: Array
) -> Predictions:
    pairs = zip(train.each(), test.each(), strict=True)
    before = np.vstack([np.vstack([past.values[-1:], new.values])[:-1] for past, new in pairs])
    # Of very long data, the earliest runs are not trained on, and so not tested.
    before, truth = before[-len(found.truth) :], test.values[-len(found.truth) :]
    leads = np.arange(1, found.closed_loop.shape[1] + 1)[:, None]
    return replace(
        found,
        truth=truth,
        teacher_forced=reduction.restorer(before)(found.teacher_forced, 1),
        closed_loop=reduction.restorer(before[found.starts, None])(found.closed_loop, leads),
        scale=reduction.scale,
        groups=groups,
    )


def diagnose_model(
    settings: Settings,
    seed: int,
    reduction: Reduction,
    train: Runs,
    test: Runs,
    features: Array | None = None,
) -> Diagnosis:
    """Of a model's reservoir, or of recorded `features`, on the longest run.

    κ is that of the readout which was chosen: of its scaled features, at its α.
    """
    whole, longest = train.followed_by(test), int(np.argmax(np.add(train.lengths, test.lengths)))
    run, end = reduction.reduce(list(whole.each())[longest]), train.lengths[longest]
    problem = series_problem(reduction.reduce(train), settings, reduction)
    first, window = max(0, end - DIAGNOSED_ROWS), settings[Rows].window
    rows = np.s_[first : end + DIAGNOSED_ROWS]
    inputs, series = run.inputs()[rows], run.values[rows]
    skip = max(first_row(settings, problem.washout), min(WASHOUT, end // 10)) - window + 1
    if features is None:
        features = reservoirs.build(settings, problem.training_inputs(), seed).features(inputs)
    else:
        features = features[sum(whole.lengths[:longest]) :][: len(run.values)][rows]
    # Features of the changes cannot know a wandering level, so they are asked for the next change.
    wanders = np.diff(run.values[:end], axis=0).var() < run.values[:end].var()
    changes = settings[Inputs].changes and wanders
    targets = np.diff(series, axis=0) if changes else series[1:]
    known, split = features[skip:-1], end - first - skip - 1
    found = diagnose(
        known,
        targets[skip:],
        inputs=inputs[skip:-1],
        train=split,
        window=window,
        seed=seed,
        persistence=0 if changes else None,
    )
    extremes = singular_extremes(treat(known[:split], settings, seed).features, window)
    return replace(found, kappa=float(condition_number(extremes, settings[Penalty].alpha)))
