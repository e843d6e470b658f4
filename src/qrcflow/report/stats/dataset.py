"""Who won on a user's series. `models` holds what each model's evaluation stored, by its name."""

import numpy as np

from qrcflow.core.types import Nested
from qrcflow.metrics import metric_named
from qrcflow.stats.rule import Errors, leaders


def mean_scores(models: dict[str, Nested], metric: str) -> dict[str, float]:
    """Over the seeds, lowest first, of the models that have the metric."""
    means = {name: float(np.mean(own[metric])) for name, own in models.items() if metric in own}
    return dict(sorted(means.items(), key=lambda item: item[1]))


def best_models(models: dict[str, Nested], metric: str) -> list[str]:
    """The `leaders` of the rule. There are none if the metric has no value."""
    errors = {}
    for name, own in models.items():
        if metric in own and not np.isnan(own[metric]).any():
            # An older file has no errors by row, and so can show no win.
            by_row = own.get(metric_named(metric).by_row_name, own[metric][:, None])
            errors[name] = Errors(own[metric][None], [by_row], bool(own.get("is_random", True)))
    return leaders(errors)
