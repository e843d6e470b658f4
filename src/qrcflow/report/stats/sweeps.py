"""Read-outs of whole sweeps: the shots that are needed, gains with size, a gap against chaos."""

from collections.abc import Sequence

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.report.stats.contrasts import NotRunError, errors_at, points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.stats.paired import DIVERGED, Interval
from qrcflow.stats.rule import Errors, duel

# Rival → the share of the exact circuit's gain over it that enough shots must keep, in words too.
SHOT_GOALS = {
    "persistence": (0.9, "to keep 90 % of the gain over persistence"),
    "linear_tuned": (0.0, "to beat the tuned linear model"),
}
# The Lyapunov exponent near which the paper expects the QRC–ESN gap to change sign.
EXPECTED_SIGN_CHANGE = 1.0


def shots_needed(study: Study, size: int, rival: str, share: float, model: str = "qrc") -> Interval:
    """Where the error crosses that of `rival`, less `share` of the exact circuit's gain over it.

    The interval runs between the shots at which the two ends of the rule's interval cross.
    """
    points = [point for point in points_of(study, size=size) if point.get("shots")]
    if not points:
        raise NotRunError
    points.sort(key=lambda point: point["shots"])
    ratios = []
    for point in points:
        ours, goal = (errors_at(study, "teacher_mse", [name], [point]) for name in (model, rival))
        if share:
            goal = _towards(goal, errors_at(study, "teacher_mse", ["qrc_ideal"], [point]), share)
        ratios.append(duel(ours, goal).ratio)
    shots = np.array([point["shots"] for point in points], float)
    return Interval(*(_crossing(shots, curve) for curve in np.transpose(ratios)))


def _crossing(shots: Array, ratios: Array) -> float:
    """Where the ratios fall below 1 for good, by a power law between the two points around it.

    It is 0 if that happens before the sweep, and infinite if it does not happen within it.
    """
    if np.isnan(ratios).any():
        return np.nan
    if not len(above := np.flatnonzero(ratios >= 1)):
        return 0.0
    if (last := above[-1]) == len(shots) - 1:
        return np.inf
    around, logs = [last + 1, last], np.log(ratios.clip(1 / DIVERGED, DIVERGED))
    return float(np.exp(np.interp(0, logs[around], np.log(shots[around]))))


def size_gains(study: Study, models: Sequence[str]) -> tuple[Row, Row, dict[str, Errors]]:
    """The points with fewest and most qubits, and each seed's error at the last over the first."""
    points = [p for p in points_of(study, size=study.distinct("size")[0]) if p.get("qubits")]
    if len(points) < 2:
        raise NotRunError
    few, *_, many = sorted(points, key=lambda point: point["qubits"])
    gains = {}
    for model in (m for m in models if m in study.distinct("model", metric="teacher_mse")):
        before, after = scores_at(study, "teacher_mse", model, [few, many]).clip(max=DIVERGED)
        gains[model] = Errors.of((after / before)[None])
    return few, many, gains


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
