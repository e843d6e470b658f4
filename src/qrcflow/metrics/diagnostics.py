"""Metrics that a job stores itself, because they do not follow from the predictions."""

from functools import partial

from qrcflow.metrics import Metric

_of_features = partial(Metric, stage="diagnostics", logarithmic=False)

METRICS = [
    Metric("alpha", "ridge penalty α", better=None),
    Metric("kappa", "condition number κ", stage="conditioning"),
    _of_features("effective_rank", "effective rank", better=None),
    _of_features("degrees_of_freedom", "effective degrees of freedom", better=None),
    _of_features("skill_over_blind", "skill over blind", better="higher", values="signed"),
    _of_features(
        "skill_over_persistence", "skill over persistence", better="higher", values="signed"
    ),
    _of_features("skill_over_linear", "skill over linear", better="higher", values="signed"),
    _of_features("informative", "share of seeds that are informative", better=None),
    _of_features("dimension_helps", "share of seeds where the dimension helps", better=None),
    _of_features("directions_needed", "directions needed", better=None),
    Metric("fit_seconds", "CPU time of training (s)", better=None, stage="timing", units="s"),
    Metric(
        "lyapunov", "largest Lyapunov exponent", better=None, logarithmic=False, stage="lyapunov"
    ),
]
