"""Choose a model's settings on the training samples alone, within a fixed budget."""

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.settings import grid, overlay
from qrcflow.core.types import Settings
from qrcflow.models.forecasting import Problem


def candidates(search: Settings, budget: int, seed: int) -> list[Settings]:
    """`budget` different points of the grid, drawn at random, or all if there are no more."""
    points = grid(dict(sorted(search.items())))
    return [points[k] for k in np.random.default_rng([seed, 5]).permutation(len(points))[:budget]]


def tune(problem: Problem, settings: Settings, seed: int) -> Settings:
    """The overrides, α among them, with the lowest one-step error on the last training rows."""
    train = problem.series[: problem.train]
    scored = []
    for candidate in candidates(settings["search"], settings["tuning"]["budget"], seed):
        trial = overlay(settings, candidate)
        features = reservoirs.build(trial, train, seed).run(train)
        rows = problem.training_rows(
            features, trial["readout"]["window"], trial["readout"]["target"]
        )
        for alpha, error in readouts.validate(*rows, trial, seed).items():
            scored.append((error, overlay(candidate, {"readout": {"alphas": [alpha]}})))
    return min(scored, key=lambda entry: np.nan_to_num(entry[0], nan=np.inf))[1]
