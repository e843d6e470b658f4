"""What a readout may ask of a reservoir that is known only by its inner products."""

import warnings
from collections.abc import Sequence

import numpy as np

from qrcflow import readouts, reservoirs
from qrcflow.core.checks import require
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Penalty, ReadoutChoice, Rows
from qrcflow.readouts.linear.treatment import Scaling, sees_only_inner_products, treat
from qrcflow.reservoirs.span import PRECISION, require_precise

READOUTS = ("ridge", "zero", "mean", "last")
POWER_STEPS = 8
REASON = (
    "since this reservoir gives only inner products. For features one by one, use another back "
    "end, or measurement.observables z or zz; in place of a classical kernel, fourier or polynomial"
)


def require_inner_products(settings: Settings) -> None:
    """Refuses a readout that looks at single features, if the reservoir has none to show."""
    if not reservoirs.works_from_gram(settings):
        return
    kind = settings[ReadoutChoice].kind
    require(kind in READOUTS, "readout.kind", kind, f"ridge, {REASON}")
    if kind == "ridge" and not sees_only_inner_products(settings):
        require(
            False, "readout.scaling", settings[Scaling].scaling, f"none or equal_norm, {REASON}"
        )


def within_precision(settings: Settings, features: Array) -> Settings:
    """The settings, less any of `readout.alphas` that are too small for the training features."""
    require_inner_products(settings)
    if not _is_limited(settings):
        return settings
    kept = precise_penalties(settings[Penalty].candidates, features, settings)
    return settings.at({"readout.alphas": kept}) if settings[Penalty].alphas else settings


def precise_penalties(
    alphas: Sequence[float], features: Array, settings: Settings
) -> Sequence[float]:
    """Those that training features, (T, d), have the digits for. It refuses if there are none."""
    if not _is_limited(settings):
        return alphas
    # Centring comes after the rounding, so the features count as they are before it.
    scale = treat(features, settings, 0).scale.max()
    largest = (scale * _largest_singular_value(features, settings[Rows].window)) ** 2
    require_precise(max(alphas), largest)
    if min(alphas) < PRECISION * largest:
        warnings.warn(
            f"any α below {PRECISION:g} σ²_max is not tried, since a Gram matrix is too coarse.",
            RuntimeWarning,
            stacklevel=2,
        )
    return [alpha for alpha in alphas if alpha >= PRECISION * largest]


def _is_limited(settings: Settings) -> bool:
    return reservoirs.works_from_gram(settings) and readouts.has_penalty(settings)


def _largest_singular_value(features: Array, window: int) -> float:
    """Of the windowed rows, roughly, by the power method."""
    size, rows = np.abs(features).max() or 1.0, len(features) - window + 1
    features = features / size
    lags = [features[lag : lag + rows] for lag in range(window)]
    vector, square = np.random.default_rng(0).random(rows), 0.0
    for _ in range(POWER_STEPS):
        vector = np.sum([lag @ (vector @ lag) for lag in lags], axis=0)
        square = float(np.linalg.norm(vector))
        vector /= square or 1.0
    return float(size * square**0.5)
