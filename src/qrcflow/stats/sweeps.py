"""Read-outs of whole sweeps: the shots that a circuit needs, and where a gap changes sign."""

from itertools import pairwise

import numpy as np

from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.stats.study import Study
from qrcflow.types import Array

KEPT_GAIN = 0.9
# The Lyapunov exponent near which the paper expects the QRC–ESN gap to change sign.
EXPECTED_SIGN_CHANGE = 1.0


def shots_needed(study: Study, size: int, share: float) -> float:
    """The fewest swept shots that keep `share` of the exact circuit's gain over persistence.

    Infinite if none does, or if the exact circuit has no gain.
    """
    exact, persistence = (
        study.values(size=size, model=model, metric="teacher_mse").mean()
        for model in ("qrc_ideal", "persistence")
    )
    limit = persistence - share * max(persistence - exact, 0)
    enough = [
        shots
        for shots in filter(None, study.distinct("shots"))
        if study.values(size=size, model="qrc", metric="teacher_mse", shots=shots).mean() < limit
    ]
    return min(enough, default=np.inf) if exact < persistence else np.inf


def gap_against_chaos(study: Study, model: str, rival: str, size: int) -> tuple[Array, Array]:
    """The mean Lyapunov exponents, (points,), and both models' MSE, (2, points, seeds)."""
    points = [{study.swept[0]: v, "size": size} for v in sorted(study.distinct(study.swept[0]))]
    exponents = [study.values(model=SYSTEM_MODEL, metric="lyapunov", **p).mean() for p in points]
    errors = [
        [study.values(model=name, metric="teacher_mse", **point) for point in points]
        for name in (model, rival)
    ]
    return np.array(exponents), np.array(errors)


def sign_changes(exponents: Array, gaps: Array) -> list[tuple[float, float]]:
    """The pairs of neighbouring exponents between which the gap changes sign."""
    points = sorted(zip(exponents.tolist(), gaps.tolist(), strict=True))
    return [(a, b) for (a, first), (b, second) in pairwise(points) if first * second < 0]
