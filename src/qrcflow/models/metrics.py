"""The metrics that a study can ask for."""

from typing import NamedTuple


class Metric(NamedTuple):
    stage: str
    label: str
    better: str | None = "lower"
    logarithmic: bool = True


METRICS = {
    "kappa": Metric("conditioning", "condition number κ"),
    "teacher_mse": Metric("ridge", "teacher-forced test MSE"),
    "lead1_mse": Metric("ridge", "MSE at lead 1"),
    "rollout_mse": Metric("ridge", "mean MSE over the rollout"),
    "valid_time": Metric("ridge", "valid prediction time", "higher", False),
    "alpha": Metric("ridge", "ridge penalty α", None),
    "effective_rank": Metric("diagnostics", "effective rank", None, False),
    "degrees_of_freedom": Metric("diagnostics", "effective degrees of freedom", None, False),
    "skill_over_blind": Metric("diagnostics", "skill over blind", "higher", False),
    "skill_over_persistence": Metric("diagnostics", "skill over persistence", "higher", False),
    "informative": Metric("diagnostics", "share of seeds that pass", None, False),
    "lyapunov": Metric("lyapunov", "largest Lyapunov exponent", None, False),
}
CLOSED_LOOP_METRICS = ("lead1_mse", "rollout_mse", "valid_time")
# Per-seed curves that travel with the scores, and the axis that each runs along.
CURVES = {"lead_mse": "lead", "spectrum": "direction"}
# The `model` of scores that describe the system itself.
SYSTEM_MODEL = "system"
