"""Rules that turn a study's scores into a verdict and its evidence."""

from collections.abc import Callable, Sequence
from math import inf, isfinite, isnan
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Row
from qrcflow.report.pages.wording import listed, name, number, places, support, with_interval
from qrcflow.report.stats.contrasts import NotRunError, contrast, points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.sweeps import SHOT_GOALS, shots_needed, size_gains
from qrcflow.reservoirs import Qubits
from qrcflow.stats.paired import Interval
from qrcflow.stats.rule import Duel, Errors, duel, typical

HOLDS, FAILS, NOT_SHOWN, NOT_RUN = "holds", "fails", "not shown", "not run"
# An error within this factor of the full readout's counts as the same.
SAME_ERROR = 1.1
# A significant difference can still be slight, and the verdict then says so.
SLIGHT = 0.05
MOST_PLACES_NAMED = 4


class Judgement(NamedTuple):
    verdict: str
    evidence: str


Judge = Callable[[Study], Judgement]
Selection = Callable[[Study], list[Row]]
"""Picks the points of a study that a claim is about."""


def by_sign(sign: int) -> str:
    """The verdict on a claim that something is the lower."""
    return {-1: HOLDS, 0: NOT_SHOWN, 1: FAILS}[sign]


def by_count(passed: int, cases: int) -> str:
    return HOLDS if passed == cases else "holds in part" if passed else FAILS


def beats(
    *rivals: str, model: str = "qrc", metric: str = "teacher_mse", at: Selection = points_of
) -> Judge:
    """One test over all points, against the strongest rival at each. Exceptions are named."""

    def judge(study: Study) -> Judgement:
        points = at(study)
        test, strongest, won, lost = contrast(study, metric, model, rivals, points)
        quantity = "κ" if metric == "kappa" else "error"
        against = listed(map(name, strongest))
        if (count := len(set(strongest))) > 1:
            against = f"the {'better' if count == 2 else 'best'} of {against}"
        evidence = (
            f"The {quantity} of {name(model)} is {with_interval(test.ratio)} times that of "
            f"{against}; {support(test)}."
        )
        exceptions = {"wins": [] if test.sign < 0 else won, "loses": [] if test.sign > 0 else lost}
        for verb, found in exceptions.items():
            if len(found) > MOST_PLACES_NAMED:
                evidence += f" It {verb} at {len(found)} of {len(points)} points."
            elif found:
                evidence += f" It {verb} at {places(study, found, points)}."
        if test.sign and any(exceptions.values()):
            return Judgement(f"{by_sign(test.sign)}, with exceptions", evidence)
        if test.sign and abs(test.ratio.value - 1) < SLIGHT:
            return Judgement(f"{by_sign(test.sign)}, by under {100 * SLIGHT:g} %", evidence)
        return Judgement("mixed" if won and lost else by_sign(test.sign), evidence)

    return judge


def spare_qubits(study: Study) -> list[Row]:
    return [point for point in points_of(study) if (point.get("qubits") or 0) > point["size"]]


def each_size(study: Study) -> list[Row]:
    """For models that the sweep does not reach."""
    return [points_of(study, size=size)[0] for size in study.distinct("size")]


def passes(metric: str, skill: str) -> Judge:
    """A size passes if most of its seeds pass the diagnostic."""

    def judge(study: Study) -> Judgement:
        points = points_of(study)
        passed = scores_at(study, metric, "qrc", points)
        skills = scores_at(study, skill, "qrc", points).mean(axis=1)
        extent = listed((number(skills.min()), number(skills.max())), "to")
        return Judgement(
            by_count(int(sum(passed.mean(axis=1) > 0.5)), len(points)),
            f"{passed.sum():.0f} of {passed.size} runs pass the diagnostic. "
            f"The mean {skill.replace('_', ' ')} is {extent}, where 1 is perfect and 0 no gain.",
        )

    return judge


def needs_most_directions(study: Study) -> Judgement:
    """It fails if half of the directions or fewer give the same error as all."""
    size = max(study.distinct("size"))
    points = [point for point in points_of(study, size=size) if point.get("directions")]
    total = 2 ** (study.cells[0].settings[Qubits].qubits or size)
    points = [point for point in points if 2 * point["directions"] <= total]
    if not points:
        raise NotRunError
    most = max(points, key=lambda point: point["directions"])
    test = contrast(study, "teacher_mse", "qrc", ["qrc_full"], [most]).test
    evidence = (
        f"With the leading {most['directions']} of {total} directions, the error is "
        f"{with_interval(test.ratio)} times that with all; {support(test)}."
    )
    if test.ratio.high <= SAME_ERROR:
        return Judgement(FAILS, evidence)
    is_shown = test.sign > 0 and test.ratio.value > SAME_ERROR and 2 * most["directions"] == total
    return Judgement(HOLDS if is_shown else NOT_SHOWN, evidence)


def shot_count(study: Study, needed: Interval) -> str:
    """With its interval. Beyond the sweep, only the side is known."""
    shots = sorted(filter(None, study.distinct("shots")))
    beyond = {0: f"under {number(shots[0])}", inf: f"over {number(shots[-1])}"}
    value, low, high = (beyond.get(count) or number(count) for count in needed)
    return value if isnan(needed.low) or low == high else f"{value} [{low} to {high}]"


def survives_shots(rival: str, model: str = "qrc") -> Judge:
    """A size passes if the whole interval of the crossing lies within the swept shots."""
    share, goal = SHOT_GOALS[rival]

    def judge(study: Study) -> Judgement:
        sizes = study.distinct("size")
        needed = {size: shots_needed(study, size, rival, share, model) for size in sizes}
        counts = (f"{shot_count(study, count)} at q = {size}" for size, count in needed.items())
        enough = sum(isfinite(count.high) for count in needed.values())
        return Judgement(
            by_count(enough, len(sizes)) if enough else NOT_SHOWN,
            f"Shots per sample {goal}: {listed(counts)}.",
        )

    return judge


class SizeGain(NamedTuple):
    own: int  # the rule's sign for whether the model's error falls
    against: Duel  # the factor by which it falls, over that of the rival which gains most
    words: str


def size_gain(study: Study, model: str, rivals: Sequence[str]) -> SizeGain:
    few, many, gains = size_gains(study, [model, *rivals])
    if model not in gains or len(gains) == 1:
        raise NotRunError
    factors = {each: 1 / float(typical(gain.totals)[0]) for each, gain in gains.items()}
    best = max((rival for rival in gains if rival != model), key=factors.__getitem__)
    others = (f"{number(factors[m])} for {name(m, say_tuned=False)}" for m in gains if m != model)
    return SizeGain(
        duel(gains[model], Errors.of(np.ones_like(gains[model].totals))).sign,
        duel(gains[model], gains[best]),
        f"Going from {few['qubits']} to {many['qubits']} qubits divides the QRC's error by "
        f"{number(factors[model])}. The same growth in features gives {listed(others)}.",
    )


def gains_more_than(*rivals: str, model: str) -> Judge:
    def judge(study: Study) -> Judgement:
        _, test, words = size_gain(study, model, rivals)
        ratio = with_interval(test.ratio.inverted())
        return Judgement(
            by_sign(test.sign), f"{words} The QRC gains {ratio} times as much as the best of them."
        )

    return judge
