"""Whether a long closed loop stays on the attractor, after it has lost the true trajectory.

Series are (T, K). Each distance is 0 for the same climate, and infinite after a divergence.
"""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, Section
from qrcflow.core.types import Array

QUANTILES = 1000
SEGMENTS = 16  # Welch's segments are this many times shorter than the series


@dataclass(frozen=True)
class Climate(Section):
    KEY = "climate"

    exponents: Count = 3
    """The largest Lyapunov exponents of a closed loop that are compared with the system's."""


def distribution_distance(run: Array, truth: Array) -> float:
    """The Wasserstein distance ∫ |Q_run(p) − Q_truth(p)| dp between the quantile functions.

    It is in standard deviations of the truth, and averaged over the components.
    """
    if not np.isfinite(run).all():
        return np.inf
    levels = (np.arange(QUANTILES) + 0.5) / QUANTILES
    gaps = np.abs(np.quantile(run, levels, axis=0) - np.quantile(truth, levels, axis=0))
    spread = truth.std(axis=0)
    return float(np.mean(gaps / np.where(spread > 0, spread, 1.0)))


def power_spectrum(series: Array) -> tuple[Array, Array]:
    """Frequencies in cycles per sample, (F,), and the variance at each, (F, K).

    Welch's method, with Hann windows that overlap by half. (scipy.signal imports scipy.stats.)
    """
    length = min(len(series), 2 * max(4, len(series) // (2 * SEGMENTS)))
    window = np.hanning(length + 1)[:-1]
    segments = np.lib.stride_tricks.sliding_window_view(series - series.mean(axis=0), length, 0)
    power = np.mean(np.abs(np.fft.rfft(segments[:: length // 2] * window)) ** 2, axis=0).T
    power[1 : (length + 1) // 2] *= 2
    return np.fft.rfftfreq(length), power / (length * np.sum(window**2))


def spectrum_distance(run: Array, truth: Array) -> float:
    """√(Σ (√P_run − √P_truth)² / Σ (P_run + P_truth)), averaged over the components.

    For equal variances this is the Hellinger distance of the power spectra. It is 1 if they share
    no frequency, as when the loop has stopped at a fixed point.
    """
    if not np.isfinite(run).all():
        return np.inf
    ours, theirs = power_spectrum(run)[1], power_spectrum(truth)[1]
    apart, total = ((np.sqrt(ours) - np.sqrt(theirs)) ** 2).sum(axis=0), (ours + theirs).sum(axis=0)
    return float(np.mean(np.sqrt(apart / np.where(total > 0, total, 1.0))))
