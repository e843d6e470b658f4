"""Read-outs of whole sweeps: the shots that a circuit needs, and a gap against chaos."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.report.stats.contrasts import points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.stats.paired import sweep_test

# Rival → the share of the exact circuit's gain over it that enough shots must keep, in words too.
SHOT_GOALS = {
    "persistence": (0.9, "to keep 90 % of the gain over persistence"),
    "linear_tuned": (0.0, "to beat the tuned linear model"),
}
# The Lyapunov exponent near which the paper expects the QRC–ESN gap to change sign.
EXPECTED_SIGN_CHANGE = 1.0


def shots_needed(study: Study, size: int, rival: str, share: float, model: str = "qrc") -> float:
    """The fewest swept shots that beat `rival`, and keep `share` of the exact circuit's gain.

    The test over the seeds must support it. Infinite if no swept number of shots is enough.
    """
    points = [point for point in points_of(study, size=size) if point.get("shots")]
    errors, goals = (scores_at(study, "teacher_mse", name, points) for name in (model, rival))
    if share:
        exact = scores_at(study, "teacher_mse", "qrc_ideal", points)
        goals = np.minimum(goals, (1 - share) * goals + share * exact)
    enough = [
        point["shots"]
        for point, error, goal in zip(points, errors, goals, strict=True)
        if sweep_test(error[None], goal[None]).sign < 0
    ]
    return min(enough, default=np.inf)


def gap_against_chaos(study: Study, model: str, rival: str, size: int) -> tuple[Array, Array]:
    """The mean Lyapunov exponents, (points,), and both models' MSE, (2, points, seeds)."""
    points = [{study.swept[0]: v, "size": size} for v in sorted(study.distinct(study.swept[0]))]
    exponents = [study.values(model=SYSTEM_MODEL, metric="lyapunov", **p).mean() for p in points]
    errors = [
        [study.values(model=name, metric="teacher_mse", **point) for point in points]
        for name in (model, rival)
    ]
    return np.array(exponents), np.array(errors)
