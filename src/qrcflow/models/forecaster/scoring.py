"""Scores on test rows, (n, C), which follow the training rows and had no part in the fit."""

from dataclasses import replace

import numpy as np

from qrcflow import readouts
from qrcflow.core.settings import overlay
from qrcflow.core.types import Array, Settings, Variable
from qrcflow.diagnostics.diagnosis import VALIDATION, Diagnosis, diagnose
from qrcflow.models.forecaster.design import Design
from qrcflow.models.forecaster.model import Model
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.spaces import CUSTOM, space_of
from qrcflow.models.forecasting import Problem, teacher_forced, valid_steps

STARTS = 20
DIAGNOSED_ROWS = 10_000  # on each side of the split


def score(model: Model, values: Array, weights: Array, horizon: int) -> dict[str, Variable]:
    """One-step errors over the test, and closed-loop errors from starts spread through it.

    `values` are the last training row and the test rows.
    """
    one_step = model.one_step(model.series, values) - values[1:]
    series = np.concatenate([model.series, model.reduction.project(values[1:])])
    leads, scale = min(horizon, len(values) // 2), model.reduction.scale
    starts = np.unique(np.linspace(0, len(values) - 1 - leads, STARTS).astype(int))
    errors, valid, diverged = [], [], []
    for start in starts:
        rows, held = model.forecast(series[: len(model.series) + start], values[start], leads)
        truth = values[start + 1 : start + 1 + leads]
        errors.append((rows - truth) ** 2 @ weights)
        valid.append(valid_steps(rows, truth, scale))
        diverged.append(held is not None)
    return {
        "nmse": Variable(np.mean(one_step**2 @ weights)),
        "rollout_nmse": Variable(np.mean(errors)),
        "valid_steps": Variable(np.median(valid)),
        "diverged": Variable(np.mean(diverged)),
        "lead_nmse": Variable(np.mean(errors, axis=0), ("lead",)),
    }


def diagnose_design(
    design: Design, series: Array, train: int, features: Array | None = None
) -> Diagnosis:
    """Of the design's reservoir on the reduced series, (T, K), or of recorded `features`."""
    first = max(0, train - DIAGNOSED_ROWS)
    rows, skip = np.s_[first : train + DIAGNOSED_ROWS], design.first_row(train) - design.window + 1
    if features is None:
        features = design.reservoir(series[:train]).run(series[rows])
    else:
        features = features[rows]
    # Features of the changes cannot know a wandering level, so they are asked for the next change.
    wanders = np.diff(series[:train], axis=0).var() < series[:train].var()
    changes = design.settings["inputs"]["changes"] and wanders
    targets = np.diff(series[rows], axis=0) if changes else series[rows][1:]
    return diagnose(
        features[skip:-1],
        targets[skip:],
        train=train - first - skip - 1,
        window=design.window,
        seed=design.seed,
        persistence=0 if changes else None,
    )


def predict_recorded(
    features: Array, values: Array, reduction: Reduction, train: int, seed: int
) -> tuple[Design, Array]:
    """One-step predictions of the test rows from features measured elsewhere, (T, d).

    The window, the target and α are validated on the last training rows. There is no closed loop.
    """
    series = reduction.project(values)
    problem, space = Problem(series, np.arange(len(series)), train), space_of(CUSTOM, {}, 1)
    validating = {"readout": {"alphas": space["readout.alpha"], "validation": VALIDATION}}
    scored = []
    for window in (w for w in space["readout.window"] if w == 1 or 5 * w <= train):
        for target in space["readout.target"]:
            design = Design(CUSTOM, seed, {"readout.window": window, "readout.target": target})
            rows = problem.training_rows(features, window, target)
            errors = readouts.validate(*rows, overlay(design.settings, validating), seed)
            scored += [(error, -alpha, design) for alpha, error in errors.items()]
    _, alpha, design = min(scored, key=lambda entry: entry[:2])
    design = replace(design, point=design.point | {"readout.alpha": -alpha})
    readout = design.train(features[:train], series[:train])
    states = teacher_forced(problem, features, readout, design.target)
    return design, reduction.restorer(values[train - 1 : -1])(states, 1)


def ranking(models: dict[str, Settings], metric: str) -> tuple[dict[str, float], list[str]]:
    """Each model's mean over its seeds, lowest first, and the names of those that are lowest."""
    means = {
        name: float(np.mean(found[metric])) for name, found in models.items() if metric in found
    }
    ranked = dict(sorted(means.items(), key=lambda item: item[1]))
    return ranked, [name for name, value in ranked.items() if value == min(ranked.values())]
