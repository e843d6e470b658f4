"""A diagnostic that scale cannot fool: what the centred features span, and what they predict.

`assess` is the one procedure behind `qrcflow.diagnose` and the studies' diagnostics.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.diagnostics.alignment import follows_targets
from qrcflow.diagnostics.held_out import (
    fit_ridge,
    linear_predictions,
    normalize,
    predict_from,
    standardize,
)
from qrcflow.diagnostics.skill import SMALLEST_USEFUL_SKILL, Skill, effective_rank, skill

# On n test rows of an unpredictable series, luck gives a skill above this / n in under 5 % of runs.
LUCKY_SKILL = 3.0
# Errors below this share of the targets' variance are rounding, and count as equal.
ERROR_FLOOR = 1e-18
# Features are linear in the inputs if a linear fit leaves less than this share of their variance.
NONLINEAR_SHARE = 1e-12
# The directions that are needed keep this share of the skill.
SKILL_KEPT = 0.95


@dataclass(frozen=True)
class Assessment:
    spectrum: Array  # singular values of the centred training rows, over the largest
    effective_rank: float
    degrees_of_freedom: float
    over_blind: Skill
    over_persistence: Skill
    over_linear: Skill | None  # None without the inputs
    beats_blind: bool
    informative: bool  # it beats blind, and not by a trend or a cycle alone
    is_linear: bool  # the features are a linear map of the inputs
    dimension_helps: bool | None
    directions_needed: int


def assess(
    features: Array,
    targets: Array,
    persistence: Array,
    inputs: Array | None,
    train: int,
    window: int,
    seed: int,
) -> Assessment:
    """Row t of `features`, (T, d), and `inputs`, (T, M), goes with row t of the others, (T, K).

    The first `train` rows fit a ridge on `window` rows of features, and the rest judge it. Given
    the same readout, a blind reservoir predicts the training mean at every α.
    """
    features, truth = normalize(features, train), targets[train:]
    factors, alpha = fit_ridge(features, targets, train, window)
    floor = ERROR_FLOOR * targets.var(axis=0).mean()

    def errors(predictions: Array) -> Array:
        return np.asarray(np.mean((predictions - truth) ** 2, axis=1) + floor)

    predictions = predict_from(train, features, factors, alpha)
    ours, blind = errors(predictions), errors(targets[window - 1 : train].mean(axis=0))
    over_blind = skill(ours, blind, seed)
    beats_blind = over_blind.value >= max(SMALLEST_USEFUL_SKILL, LUCKY_SKILL / len(truth))
    informative = beats_blind and (
        follows_targets(predictions, targets) or _recalls(features, targets, train, window)
    )

    over_linear, dimension_helps, is_linear, reference = None, None, False, blind
    if inputs is not None:
        linear = errors(linear_predictions(inputs, targets, train, window))
        over_linear = skill(ours, linear, seed)
        is_linear = _is_linear(features, standardize(inputs, train))
        dimension_helps = informative and over_linear.real and not is_linear
        reference = linear if dimension_helps else blind
    allowed = reference.mean() - SKILL_KEPT * (reference.mean() - ours.mean()) + floor

    def are_enough(directions: int) -> bool:
        leading = predict_from(train, features, factors.leading(directions), alpha)
        return bool(np.mean((leading - truth) ** 2) <= allowed)

    values = factors.singular_values
    needed = 1 + bisect_left(range(1, len(values)), True, key=are_enough) if informative else 0
    return Assessment(
        spectrum=values / (values[0] or 1.0),
        effective_rank=effective_rank(values),
        degrees_of_freedom=float(np.sum(values**2 / (values**2 + alpha))),
        over_blind=over_blind,
        over_persistence=skill(ours, errors(persistence[train:]), seed),
        over_linear=over_linear,
        beats_blind=beats_blind,
        informative=informative,
        is_linear=is_linear,
        dimension_helps=dimension_helps,
        directions_needed=needed,
    )


def _recalls(features: Array, targets: Array, train: int, window: int) -> bool:
    """Whether a readout of the previous target follows the series. A good forecast of a noisy
    cycle smooths the noise away, and then only this shows that the features have seen it."""
    previous = np.vstack([targets[:1], targets[:-1]])
    recalled = predict_from(train, features, *fit_ridge(features, previous, train, window))
    return follows_targets(recalled, targets)


def _is_linear(features: Array, inputs: Array) -> bool:
    """Whether centred features are a linear map of centred inputs, if there are rows to tell."""
    if len(inputs) <= inputs.shape[1] + 1:
        return False
    left = features - inputs @ np.linalg.lstsq(inputs, features, rcond=None)[0]
    return bool(np.sum(left**2) <= NONLINEAR_SHARE * np.sum(features**2))
