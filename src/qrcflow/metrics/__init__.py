"""Metrics: what a study can ask for. Each file here lists some in `METRICS`."""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, Literal

import numpy as np

from qrcflow.core.types import Array

# The `model` of scores that describe the system itself.
SYSTEM_MODEL = "system"
# Per-seed curves that travel with the scores, and the axis that each runs along.
CURVES = {
    "lead_mse": "lead",
    **dict.fromkeys(("loop_x", "loop_y", "true_x", "true_y"), "sample"),
    **dict.fromkeys(("loop_exponents", "true_exponents"), "exponent"),
    "sample_time": "one",
    "spectrum": "direction",
    "capacity_by_degree": "degree",
    "capacity_by_delay": "delay",
    "noise_to_signal": "eigentask",
    "state_distance": "step",
}


@dataclass(frozen=True)
class Predictions:
    """What one trained model made of the n test rows, in the units of the targets."""

    truth: Array  # (n, O)
    teacher_forced: Array  # each row from the true rows before it, (n, O)
    closed_loop: Array  # from S starts, each L steps long, NaN after a divergence: (S, L, O)
    starts: Array  # the test row that each loop predicts first, (S,)
    held_back: Array  # whether a loop left its bounds and was held at them, (S,)
    elapsed: Array  # the time that a loop has run at each lead, (L,)
    scale: Array  # the standard deviation of the targets in training, (O,)
    groups: Array  # columns with the same number, such as a field's cells, share a variance: (O,)
    skip: int = 0  # first rows that are left out of the teacher-forced error

    @property
    def closed_loop_truth(self) -> Array:
        return self.truth[self.starts[:, None] + np.arange(self.closed_loop.shape[1])]


@dataclass(frozen=True)
class Metric:
    """`compute` gives it from the predictions. Without one, the rule `stage` stores it by name."""

    name: str
    label: str
    compute: Callable[[Predictions], float] | None = None
    better: Literal["lower", "higher"] | None = "lower"
    logarithmic: bool = True
    closed_loop: bool = False  # whether it needs one
    stage: str = "ridge"
    units: str = "1"
    values: Literal["positive", "signed", "share"] = "positive"  # a share is at most 1
    # Its parts, (n,), by test row or by closed loop, for the rule that says who won.
    parts: Callable[[Predictions], Array] | None = None

    @classmethod
    def mean_of(
        cls, name: str, label: str, parts: Callable[[Predictions], Array], **others: Any
    ) -> "Metric":
        return cls(name, label, lambda found: parts(found).mean(), parts=parts, **others)

    def by_row(self, predictions: Predictions) -> Array:
        """A score that has no parts is a single one."""
        assert self.compute
        return np.atleast_1d((self.parts or self.compute)(predictions))

    @property
    def by_row_name(self) -> str:
        """Under which `by_row` is stored."""
        return f"{self.name}_by_row"

    def as_errors(self, scores: Array) -> Array:
        """The scores, such that lower is better and a ratio means something."""
        if self.better != "higher":
            return scores
        if self.values == "share":
            return 1 - scores
        return (
            np.exp(-scores.clip(-100)) if self.values == "signed" else 1 / np.maximum(scores, 1e-60)
        )


@cache
def files() -> dict[str, str]:
    """Each metric's name, with the module that defines it."""
    names = [f"{__name__}.{file.name}" for file in pkgutil.iter_modules(__path__)]
    return {each.name: name for name in names for each in import_module(name).METRICS}


def metric_named(name: str) -> Metric:
    return next(each for each in import_module(files()[name]).METRICS if each.name == name)


def score(predictions: Predictions, metrics: Iterable[Metric]) -> dict[str, float]:
    """Those of the metrics that these predictions allow, by name."""
    return {
        each.name: float(each.compute(predictions))
        for each in metrics
        if each.compute and (len(predictions.starts) or not each.closed_loop)
    }
