"""Rank models whose errors are paired, by series or by seed. Lower is better."""

from itertools import combinations

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.stats.paired import SIGNIFICANT, differences, holm, wilcoxon


def mean_ranks(errors: dict[str, Array]) -> dict[str, float]:
    """Best first. Equal errors share their mean rank."""
    ranks = {}
    for name, own in errors.items():
        # A model adds 1 to the rank where it is better, and ½ where it ties, as `own` itself does.
        added = [np.mean(1 + np.sign(differences(own, other))) / 2 for other in errors.values()]
        ranks[name] = 0.5 + sum(map(float, added))
    return dict(sorted(ranks.items(), key=lambda item: item[1]))


def comparisons(errors: dict[str, Array]) -> list[Row]:
    """Every pair, the better ranked first: the signed-rank test, with Holm's correction."""
    rows: list[Row] = []
    for model, other in combinations(mean_ranks(errors), 2):
        gaps = differences(errors[model], errors[other])
        counts = {"wins": int(np.sum(gaps < 0)), "losses": int(np.sum(gaps > 0))}
        rows.append({"model": model, "other": other} | counts | {"p": wilcoxon(gaps)})
    corrected = holm(np.array([row["p"] for row in rows]))
    return [row | {"p_holm": float(p)} for row, p in zip(rows, corrected, strict=True)]


def leaders(errors: dict[str, Array]) -> list[str]:
    """The best ranked model, and then those that the corrected test does not set apart from it."""
    best = next(iter(mean_ranks(errors)))
    rows = [row for row in comparisons(errors) if row["model"] == best]
    return [best, *(row["other"] for row in rows if row["p_holm"] >= SIGNIFICANT)]


def wins_over_seeds(name: str, errors: dict[str, Array]) -> bool:
    """Whether it beats each other model. All tests must pass, so none needs a correction."""
    gaps = [
        differences(*np.broadcast_arrays(errors[name], other))
        for rival, other in errors.items()
        if rival != name
    ]
    return all(np.median(gap) < 0 and wilcoxon(gap) < SIGNIFICANT for gap in gaps)
