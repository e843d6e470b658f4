"""Rank models by their errors on the same series. Lower is better."""

from itertools import combinations

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.stats.paired import differences, holm, wilcoxon
from qrcflow.stats.rule import Duel, Errors, duel


def mean_ranks(errors: dict[str, Array]) -> dict[str, float]:
    """Best first. Equal errors share their mean rank."""
    ranks = {}
    for name, own in errors.items():
        # A model adds 1 to the rank where it is better, and ½ where it ties, as `own` itself does.
        added = [np.mean(1 + np.sign(differences(own, other))) / 2 for other in errors.values()]
        ranks[name] = 0.5 + sum(map(float, added))
    return dict(sorted(ranks.items(), key=lambda item: item[1]))


def duel_across(errors: dict[str, Array], model: str, other: str) -> Duel:
    """By the one rule. Each series brings test rows of its own, as a seed of a study does."""
    return duel(Errors(errors[model][None]), Errors(errors[other][None]))


def comparisons(errors: dict[str, Array]) -> list[Row]:
    """Every pair, the better ranked first, with the signed-rank test of the differences."""
    rows: list[Row] = []
    for model, other in combinations(mean_ranks(errors), 2):
        gaps = differences(errors[model], errors[other])
        counts = {"wins": int(np.sum(gaps < 0)), "losses": int(np.sum(gaps > 0))}
        rows.append({"model": model, "other": other} | counts | {"p": wilcoxon(gaps)})
    for row, corrected in zip(rows, holm(np.array([row["p"] for row in rows])), strict=True):
        test = duel_across(errors, row["model"], row["other"])
        row |= {"p_holm": float(corrected)} | test.ratio.as_columns("ratio")
        row["decision"] = test.winner(row["model"], row["other"])
    return rows


def best_ranked(errors: dict[str, Array]) -> list[str]:
    """The model with the best mean rank, and then those that it does not beat."""
    ranked = list(mean_ranks(errors))
    return [name for name in ranked if duel_across(errors, ranked[0], name).sign >= 0]
