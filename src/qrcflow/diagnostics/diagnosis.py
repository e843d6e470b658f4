"""diagnose: the paper's condition number beside tests that the features' scale cannot fool."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix, one_thread, row_count, whole_number
from qrcflow.core.types import Array
from qrcflow.diagnostics.conditioning import condition_number, singular_extremes
from qrcflow.diagnostics.skill import Skill, assess
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.custom import as_reservoir, is_reservoir

FEWEST_TRAINING_ROWS, FEWEST_TEST_ROWS = 10, 4
# A long stretch, since an α that suits a short quiet one fails on wilder test rows.
VALIDATION = 0.5


@dataclass(frozen=True)
class Diagnosis:
    """Only κ depends on the scale of the features."""

    kappa: float  # cond(FᵀF + αI)
    spectrum: Array = field(repr=False)  # singular values of the centred F, over the largest
    effective_rank: float
    degrees_of_freedom: float
    skill_over_blind: float  # 1 − MSE / the MSE of the training mean, on the held-out rows
    skill_over_persistence: float  # likewise against repeating the previous target
    intervals: dict[str, tuple[float, float]]  # 95 %, for both skills by their names
    informative: bool
    verdict: str

    def __str__(self) -> str:
        lines = {
            "condition number κ": f"{self.kappa:.4g}  (depends on the features' scale)",
            "effective rank": f"{self.effective_rank:.3g} of {len(self.spectrum)} directions",
            "degrees of freedom": f"{self.degrees_of_freedom:.3g}",
        }
        for name, (low, high) in self.intervals.items():
            interval = f"(95 % interval {low:.3g} to {high:.3g})"
            lines[name.replace("_", " ")] = f"{getattr(self, name):.3g}  {interval}"
        lines["verdict"] = self.verdict
        return "\n".join(f"{name:<24}{text}" for name, text in lines.items())


@one_thread()
def diagnose(
    features: Any,
    targets: Any,
    *,
    train: float = 0.7,
    window: int = 1,
    alpha: float = 1.0,
    seed: int = 0,
    persistence: float | None = None,
) -> Diagnosis:
    """Do the features, (T, d), predict the targets, (T,) or (T, K)? Row t goes with row t.

    Or give a reservoir and a series: a function from (T, K) to (T, d), or an object with `run`
    and `reset`. Its features of rows 0 … t must then predict row t + 1.

    A ridge on `window` rows of features is fitted on the first `train` rows (a share or a count)
    and judged on the rest. `alpha` is the α of κ alone. The features are informative if their
    skill over a blind reservoir is at least 0.05, and its interval lies above 0.

    Persistence repeats the previous target. If the targets are changes, pass `persistence=0`.
    """
    window, seed = whole_number("window", window, 1), whole_number("seed", seed, 0)
    if not (isinstance(alpha, Real) and 0 < alpha < np.inf):
        raise QrcflowError(f"`alpha` must be a number above 0, not {alpha!r}.")
    targets = as_matrix(targets, "`targets`")
    if is_reservoir(features):
        _split(train, len(targets) - 1, window)
        features = as_reservoir(features, targets, seed).run(targets)[:-1]
        targets, previous = targets[1:], targets[:-1]
    else:
        features, previous = as_matrix(features, "`features`"), np.roll(targets, 1, axis=0)
    if len(features) != len(targets):
        raise QrcflowError(
            f"`features` has {len(features)} rows and `targets` {len(targets)}; row t of the one "
            "must go with row t of the other."
        )
    split = _split(train, len(targets), window)
    if persistence is not None:
        if not (isinstance(persistence, Real) and np.isfinite(float(persistence))):
            raise QrcflowError(f"`persistence` must be a number or None, not {persistence!r}.")
        previous = np.full_like(targets, persistence)
    readout = {"window": window, "validation": VALIDATION, "shuffle": False, "directions": None}
    found = assess(features, targets, previous, split, readout, seed)
    skills = {
        "skill_over_blind": found.over_blind,
        "skill_over_persistence": found.over_persistence,
    }
    return Diagnosis(
        float(condition_number(singular_extremes(features[:split], window), alpha)),
        found.spectrum,
        found.effective_rank,
        found.degrees_of_freedom,
        found.over_blind.value,
        found.over_persistence.value,
        {name: (skill.low, skill.high) for name, skill in skills.items()},
        found.over_blind.real,
        _verdict(found.over_blind, found.over_persistence),
    )


def _split(train: float, rows: int, window: int) -> int:
    split, fewest = row_count("train", train, rows), FEWEST_TRAINING_ROWS + window - 1
    if split < fewest or rows - split < FEWEST_TEST_ROWS:
        raise QrcflowError(
            f"Too few rows: `train` = {train} leaves {min(split, rows)} to train on and "
            f"{max(0, rows - split)} to test on, and {fewest} and {FEWEST_TEST_ROWS} are needed."
        )
    return split


def _verdict(over_blind: Skill, over_persistence: Skill) -> str:
    if not over_blind.real:
        return "fails: no better than a reservoir that ignores its input"
    if not over_persistence.real:
        return "passes: beats a blind reservoir, but not persistence"
    return "passes: beats both a blind reservoir and persistence"
