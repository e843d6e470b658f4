"""Eigentasks (Hu and colleagues, 2023): the features that a finite number of shots can resolve."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix, one_thread, whole_number
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

# Single-precision simulators are this far from a sum of 1.
SUM_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Eigentasks:
    """Combinations of outcome probabilities, from the easiest to measure to the hardest.

    Attributes
    ----------
    noise_to_signal : array, (d,)
        β², ascending: the variance of one shot over the mean square of the signal. The first is 0,
        for the constant. It is infinite for a combination that carries no signal.
    weights : array, (d, d)
        `probabilities @ weights[:, k]` is eigentask k. Its mean square is 1, or 0 without signal.
    """

    noise_to_signal: Array
    weights: Array

    def resolved(self, shots: float) -> float:
        """Σ 1 / (1 + β² / shots): how many features that many shots resolve, with the constant."""
        if isinstance(shots, bool) or not (isinstance(shots, Real) and float(shots) > 0):
            raise QrcflowError(f"`shots` must be a number above 0, not {shots!r}.")
        finite = self.noise_to_signal[np.isfinite(self.noise_to_signal)]
        return float((1 / (1 + finite / shots)).sum())


@one_thread()
def eigentasks(probabilities: Any, *, shots: int | None = None) -> Eigentasks:
    """Find how much shot noise each independent feature of a measurement carries.

    With G = PᵀP / n, and D the diagonal matrix of G's row sums, each eigenvalue a of D⁻¹G gives a
    noise-to-signal ratio β² = (1 − a) / a.

    Parameters
    ----------
    probabilities : array, (n, d)
        P: for each of n inputs, the probabilities of the d outcomes. At most n features can be
        found, so n should be well above d.
    shots : int, optional
        If the rows are measured frequencies, the shots behind each. Their noise is then taken out
        of G, where it would pass for signal.

    Returns
    -------
    Eigentasks
        With `noise_to_signal`, `weights` and `resolved(shots)`.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 10_001)
    >>> found = eigentasks(np.column_stack([1 + x, 1 - x]) / 2)
    >>> found.noise_to_signal.round(2), round(found.resolved(shots=2), 2)
    (array([0., 2.]), 1.5)
    """
    rows = _checked(probabilities)
    outcomes, means = rows.shape[1], rows.mean(axis=0)
    seen = means > 0
    # The singular values of P D^(−1/2) keep twice the digits that the eigenvalues of G would.
    scaled = rows[:, seen] / np.sqrt(len(rows) * means[seen])
    triangle = np.linalg.qr(scaled, mode="r") if len(scaled) > scaled.shape[1] else scaled
    _, strengths, directions = np.linalg.svd(triangle, full_matrices=False)
    signal = np.where(strengths > max(scaled.shape) * np.finfo(float).eps, strengths**2, 0)
    if shots is not None:
        shots = whole_number("shots", shots, 2)
        signal = (shots * signal - 1) / (shots - 1)
    signal = signal[signal > 0].clip(max=1)
    signal[0] = 1  # the constant, but for rounding
    ratios, weights = np.full(outcomes, np.inf), np.zeros((outcomes, outcomes))
    ratios[: len(signal)] = (1 - signal) / signal
    weights[seen, : len(signal)] = directions[: len(signal)].T / np.sqrt(means[seen, None] * signal)
    return Eigentasks(ratios, weights)


def _checked(probabilities: Any) -> Array:
    rows = as_matrix(probabilities, "`probabilities`")
    sums = rows.sum(axis=1)
    if (wrong := (np.abs(sums - 1) > SUM_TOLERANCE) | (rows.min(axis=1) < -1e-9)).any():
        row = int(wrong.argmax())
        raise QrcflowError(
            f"Row {row} of `probabilities` (counted from 0) sums to {sums[row]:.6g}, and its least "
            f"entry is {rows[row].min():.3g}. Each row must hold the probabilities of all outcomes "
            "of one measurement: not counts, and not expectation values."
        )
    return rows.clip(0) / sums[:, None]
