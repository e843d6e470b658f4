"""Train one model on one problem, and score it on the test samples."""

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.types import Array, Settings, Variable
from qrcflow.models.forecasting import (
    Problem,
    closed_loop,
    errors_by_step,
    teacher_forced,
    valid_steps,
)


def evaluate(
    problem: Problem, features: Array, settings: Settings, seed: int
) -> dict[str, Variable]:
    """`features` are those of the whole true series, (T, d)."""
    window, target = settings["readout"]["window"], settings["readout"]["target"]
    readout, alpha = readouts.train(
        *problem.training_rows(features, window, target), settings, seed
    )
    train, test = np.split(problem.series, [problem.train])
    predictions = teacher_forced(problem, features, readout, target)
    errors = errors_by_step(predictions, test)[settings["forecast"]["skip"] :]
    results = {
        "alpha": Variable(alpha),
        "teacher_mse": Variable(errors.mean()),
        "teacher_forced": Variable(predictions, ("sample", "component")),
    }
    if not settings["forecast"]["closed_loop"]:
        return results
    reservoir = reservoirs.build(settings, train, seed)
    # The whole training series is the burn-in, so that an ESN's state runs on into the test.
    rollout = closed_loop(reservoir, readout, train, len(test), problem.advance(target))
    errors = errors_by_step(rollout, test)
    valid = valid_steps(rollout, test, train.std(axis=0))
    elapsed = problem.time[problem.train - 1 :] - problem.time[problem.train - 1]
    return results | {
        "lead1_mse": Variable(errors[0]),
        "rollout_mse": Variable(errors.mean()),
        "valid_time": Variable(elapsed[valid], (), "the series' time unit"),
        "lead_mse": Variable(errors, ("lead",)),
        "closed_loop": Variable(rollout, ("lead", "component")),
    }
