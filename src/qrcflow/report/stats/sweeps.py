"""Read-outs of whole sweeps: the shots that a circuit needs, and a gap against chaos."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.report.stats.contrasts import errors_at, points_of
from qrcflow.report.stats.study import Study
from qrcflow.stats.rule import Errors, duel

# Rival → the share of the exact circuit's gain over it that enough shots must keep, in words too.
SHOT_GOALS = {
    "persistence": (0.9, "to keep 90 % of the gain over persistence"),
    "linear_tuned": (0.0, "to beat the tuned linear model"),
}
# The Lyapunov exponent near which the paper expects the QRC–ESN gap to change sign.
EXPECTED_SIGN_CHANGE = 1.0


def shots_needed(study: Study, size: int, rival: str, share: float, model: str = "qrc") -> float:
    """The fewest swept shots that beat `rival`, and keep `share` of the exact circuit's gain.

    The rule must support it. Infinite if no swept number of shots is enough.
    """
    enough = []
    for point in (point for point in points_of(study, size=size) if point.get("shots")):
        ours, goal = (errors_at(study, "teacher_mse", [name], [point]) for name in (model, rival))
        if share:
            goal = _towards(goal, errors_at(study, "teacher_mse", ["qrc_ideal"], [point]), share)
        if duel(ours, goal).sign < 0:
            enough.append(point["shots"])
    return min(enough, default=np.inf)


def _towards(rival: Errors, exact: Errors, share: float) -> Errors:
    """The rival's errors, less that share of the exact circuit's gain, if it has one."""
    shares = np.where(exact.totals < rival.totals, share, 0.0)
    by_row = None
    if rival.by_row and exact.by_row:
        by_row = [(1 - shares.T) * rival.by_row[0] + shares.T * exact.by_row[0]]
    return Errors.of((1 - shares) * rival.totals + shares * exact.totals, by_row)


def gap_against_chaos(study: Study, model: str, rival: str, size: int) -> tuple[Array, Array]:
    """The mean Lyapunov exponents, (points,), and both models' MSE, (2, points, seeds)."""
    points = [{study.swept[0]: v, "size": size} for v in sorted(study.distinct(study.swept[0]))]
    exponents = [study.values(model=SYSTEM_MODEL, metric="lyapunov", **p).mean() for p in points]
    errors = [
        [study.values(model=name, metric="teacher_mse", **point) for point in points]
        for name in (model, rival)
    ]
    return np.array(exponents), np.array(errors)
