"""Read-outs of whole sweeps: the shots that a circuit needs, and where a gap changes sign."""

from itertools import pairwise

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.report.stats.study import Study

# Rival → the share of the exact circuit's gain over it that enough shots must keep, in words too.
SHOT_GOALS = {
    "persistence": (0.9, "to keep 90 % of the gain over persistence"),
    "linear": (0.0, "to beat the linear model"),
}
# The Lyapunov exponent near which the paper expects the QRC–ESN gap to change sign.
EXPECTED_SIGN_CHANGE = 1.0


def shots_needed(study: Study, size: int, rival: str, share: float) -> float:
    """The fewest swept shots that keep `share` of the exact circuit's gain over `rival`.

    Infinite if none does, or if the exact circuit has no gain.
    """

    def error(model: str, **point: int) -> float:
        return study.values(size=size, model=model, metric="teacher_mse", **point).mean()

    gain = error(rival) - error("qrc_ideal")
    swept = filter(None, study.distinct("shots"))
    enough = [shots for shots in swept if error("qrc", shots=shots) < error(rival) - share * gain]
    return min(enough, default=np.inf) if gain > 0 else np.inf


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
