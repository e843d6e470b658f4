"""From a study's per-seed scores to its summaries and comparisons."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.metrics import metric_named
from qrcflow.stats import paired

TIE = "tie"


def group(rows: Sequence[Row], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    """Rows by their values in the columns `keys`, in order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return dict(groups)


def where(rows: Sequence[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def column(rows: Sequence[Row], name: str) -> Array:
    return np.array([row[name] for row in rows])


def summarize(scores: Sequence[Row], swept: Sequence[str]) -> list[Row]:
    """Mean and standard deviation over the seeds, for each cell, model and metric."""
    keys, summary = [*swept, "size", "metric", "model"], []
    for cell, rows in group(scores, keys).items():
        values = column(rows, "value")
        mean, std = paired.mean_and_std(values)
        counts = {"seeds": len(values), "diverged": int(np.sum(~np.isfinite(values)))}
        summary.append(dict(zip(keys, cell, strict=True)) | {"mean": mean, "std": std} | counts)
    return summary


def compare(
    scores: Sequence[Row], swept: Sequence[str], pairs: Sequence[Sequence[str]]
) -> list[Row]:
    """One row per metric, pair of models and cell. Holm's correction spans the cells."""
    keys, comparisons = [*swept, "size"], []
    for (metric,), of_metric in group(scores, ["metric"]).items():
        if metric_named(metric).better is None:
            continue
        cells = {key: group(rows, ["model"]) for key, rows in group(of_metric, keys).items()}
        for model, against in pairs:
            family = [
                dict(zip(keys, cell, strict=True))
                | {"metric": metric, "model": model, "against": against}
                | _compare_cell(
                    model,
                    against,
                    column(models[model,], "value"),
                    column(models[against,], "value"),
                    metric_named(metric).better == "lower",
                )
                for cell, models in cells.items()
                if (model,) in models and (against,) in models
            ]
            adjusted = paired.holm(column(family, "p"))
            comparisons += [r | {"p_holm": float(p)} for r, p in zip(family, adjusted, strict=True)]
    return comparisons


def _compare_cell(model: str, against: str, ours: Array, theirs: Array, lower_wins: bool) -> Row:
    sign = -1 if lower_wins else 1
    gains = sign * paired.differences(ours, theirs)
    wins, losses = int(np.sum(gains > 0)), int(np.sum(gains < 0))
    names = {1: model, 0: TIE, -1: against}
    by_mean = int(np.sign(sign * paired.differences(ours.mean(), theirs.mean())))
    by_seeds = int(np.sign(wins - losses))
    row: Row = {
        "wins": wins,
        "ties": len(gains) - wins - losses,
        "losses": losses,
        "winner": names[by_mean],
        "majority": names[by_seeds],
        # The directional audit: the better mean and most seeds name different winners.
        "audit": by_mean * by_seeds < 0,
    }
    if (ours == ours[0]).all() and (theirs == theirs[0]).all():
        # Without randomness the seeds are copies of one run, and not samples.
        ours, theirs, gains = ours[:1], theirs[:1], gains[:1]
    row["p"] = paired.wilcoxon(gains)
    difference, ratio = paired.effect_sizes(ours, theirs)
    # The interval's own centre is a median, and stands beside the effect on the means.
    centres = {"difference_centre": difference.value, "ratio_centre": ratio.value}
    if not np.isnan(difference.value):
        difference = difference._replace(value=float(ours.mean() - theirs.mean()))
    if not np.isnan(ratio.value):
        ratio = ratio._replace(value=float(ours.mean() / theirs.mean()))
    return row | difference.as_columns("difference") | ratio.as_columns("ratio") | centres
