"""Who won on a user's series. `models` holds what each model's evaluation stored, by its name."""

import numpy as np

from qrcflow.core.types import Nested
from qrcflow.metrics import metric_named
from qrcflow.stats.rule import Errors, duel, leaders


def mean_scores(models: dict[str, Nested], metric: str) -> dict[str, float]:
    """Over the seeds, lowest first, of the models that have the metric."""
    means = {name: float(np.mean(own[metric])) for name, own in models.items() if metric in own}
    return dict(sorted(means.items(), key=lambda item: item[1]))


def best_models(models: dict[str, Nested], metric: str) -> list[str]:
    """The `leaders` of the rule. There are none if the metric has no value."""
    errors = _errors(models, metric)
    return leaders(errors) if errors else []


def better_than_mean(models: dict[str, Nested]) -> list[str]:
    """Those whose backtest beats the mean of the training rows, by the rule."""
    found = []
    for name, errors in _errors(models, "rollout_nmse").items():
        by_row = models[name]["mean_by_row"][:1]
        if duel(errors, Errors(by_row.mean(axis=1)[None], [by_row], False)).sign < 0:
            found.append(name)
    return found


def _errors(models: dict[str, Nested], metric: str) -> dict[str, Errors]:
    errors = {}
    for name, own in models.items():
        if metric in own and not np.isnan(own[metric]).any():
            # An older file has no errors by row, and so can show no win.
            by_row = own.get(metric_named(metric).by_row_name, own[metric][:, None])
            errors[name] = Errors(own[metric][None], [by_row], bool(own.get("is_random", True)))
    return errors
