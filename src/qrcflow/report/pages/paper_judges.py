"""Rules for the claims of the paper that are more than one model against another."""

from itertools import pairwise

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.metrics import SYSTEM_MODEL
from qrcflow.report.pages.judges import (
    FAILS,
    HOLDS,
    NOT_SHOWN,
    Judge,
    Judgement,
    Selection,
    by_sign,
)
from qrcflow.report.pages.wording import listed, name, number, support, with_interval
from qrcflow.report.stats.contrasts import (
    NotRunError,
    duel_over_seeds,
    growth,
    points_of,
    scores_at,
    swing,
)
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.sweeps import EXPECTED_SIGN_CHANGE
from qrcflow.report.tables.numbers import rounded

# "Roughly a factor of 2" is read as within a quarter of it.
ROUGHLY_TWO = 1.5, 2.5
TRAINING_SECONDS = 0.2
# A run whose largest Lyapunov exponent is below this counts as near-stable.
NEAR_STABLE = 0.1


def by_size(study: Study, metric: str, model: str) -> tuple[list[int], Array]:
    """The sizes in order, and the scores, (sizes, seeds). A trend needs two sizes or more."""
    sizes = sorted(study.distinct("size"))
    if len(sizes) < 2 or study.swept:
        raise NotRunError
    return sizes, scores_at(study, metric, model, [{"size": size} for size in sizes])


def flatter_than(rival: str) -> Judge:
    """Each seed's worst error over its best, across the sizes, is the measure of unevenness."""

    def judge(study: Study) -> Judgement:
        models = [model for model in ("qrc", "esn", "blind") if model in study.distinct("model")]
        errors = {m: by_size(study, "teacher_mse", m)[1] for m in ["qrc", rival, *models]}
        test = duel_over_seeds(swing(errors["qrc"]), swing(errors[rival]))
        factors = (f"{number(float(swing(errors[m].mean(axis=1))))} for {name(m)}" for m in models)
        return Judgement(
            by_sign(test.sign),
            f"Across the sizes, the mean error varies by a factor of {listed(factors)}. Seed by "
            f"seed, the QRC's factor is {with_interval(test.ratio)} times that of {name(rival)}; "
            f"{support(test)}.",
        )

    return judge


def esn_oscillates(study: Study) -> Judgement:
    """It must both rise and fall significantly from one size to the next."""
    counts = {}
    for model in (m for m in ("esn", "qrc", "blind") if m == "esn" or m in study.distinct("model")):
        sizes, errors = by_size(study, "teacher_mse", model)
        tests = [duel_over_seeds(after, before) for before, after in pairwise(errors)]
        # Without randomness, each step is what it is on these data.
        signs = [test.sign if test.seeds else np.sign(test.ratio.value - 1) for test in tests]
        counts[model] = signs.count(1), signs.count(-1)
    steps = (
        f"{name(model)} rises at {up} and falls at {down}" for model, (up, down) in counts.items()
    )
    return Judgement(
        HOLDS if all(counts["esn"]) else NOT_SHOWN,
        f"Of the {len(sizes) - 1} steps in size, counting significant ones: {'; '.join(steps)}.",
    )


def bounded(study: Study) -> Judgement:
    if study.swept:  # The bound would differ from cell to cell.
        raise NotRunError
    largest = scores_at(study, "kappa", "qrc", points_of(study)).max()
    bound = study.cells_where(model="qrc")[0].kappa_bound
    evidence = f"The largest κ of any run is {number(largest)}, and the bound is {bound:g}."
    return Judgement(HOLDS if largest <= bound else FAILS, evidence)


def kappa_falls(study: Study) -> Judgement:
    sizes, kappas = by_size(study, "kappa", "qrc")
    means, test = kappas.mean(axis=1), growth(kappas, sizes)
    return Judgement(
        by_sign(test.sign) if np.all(np.diff(means) < 0) else FAILS,
        f"The mean goes from {rounded(means[0])} to {rounded(means[-1])}, by a factor of "
        f"{with_interval(test.ratio)} per qubit.",
    )


def saturates_bound(study: Study) -> Judgement:
    sizes, kappas = by_size(study, "kappa", "qrc")
    shares = 100 * kappas.mean(axis=1) / study.cells_where(model="qrc")[0].kappa_bound
    return Judgement(
        by_sign(-growth(kappas, sizes).sign),
        f"κ is {rounded(shares[0], 2)} % of its upper bound at N = {sizes[0]}, and "
        f"{rounded(shares[-1], 2)} % at N = {sizes[-1]}.",
    )


def kappa_doubles(study: Study) -> Judgement:
    sizes, kappas = by_size(study, "kappa", "esn")
    factor, (low, high) = growth(kappas, sizes).ratio, ROUGHLY_TWO
    is_inside = low <= factor.low and factor.high <= high
    is_outside = factor.high < low or high < factor.low
    return Judgement(
        HOLDS if is_inside else FAILS if is_outside else NOT_SHOWN,
        f"The fitted factor is {with_interval(factor)}; {low} to {high} counts as roughly 2.",
    )


def gap_closes(study: Study) -> Judgement:
    (sizes, ours), (_, theirs) = (by_size(study, "lead1_mse", model) for model in ("qrc", "esn"))
    test, gaps = growth(ours / theirs, sizes), ours.mean(axis=1) / theirs.mean(axis=1)
    return Judgement(
        by_sign(test.sign),
        f"The QRC's mean error is {number(gaps[0])} times the ESN's at K = {sizes[0]}, and "
        f"{number(gaps[-1])} times at K = {sizes[-1]}. That ratio changes by a factor of "
        f"{with_interval(test.ratio)} per mode.",
    )


def trains_quickly(study: Study) -> Judgement:
    """The time itself differs from build to build, so the page gives only the count."""
    seconds = scores_at(study, "fit_seconds", "qrc", points_of(study))
    quick = int(np.sum(seconds < TRAINING_SECONDS))
    return Judgement(
        HOLDS if quick == seconds.size else FAILS,
        f"{quick} of {seconds.size} fits of qrcflow's ridge took under {TRAINING_SECONDS} s of "
        "CPU time. Simulating the circuit is not counted.",
    )


def low_sizes(study: Study) -> list[Row]:
    """The lower half of the sweep."""
    points = sorted(points_of(study), key=lambda point: point["size"])
    return points[: (len(points) + 1) // 2]


def _with_exponent(low: float, high: float) -> Selection:
    def select(study: Study) -> list[Row]:
        points = points_of(study)
        exponents = scores_at(study, "lyapunov", SYSTEM_MODEL, points).mean(axis=1)
        return [p for p, value in zip(points, exponents, strict=True) if low < value <= high]

    return select


near_stable = _with_exponent(-np.inf, NEAR_STABLE)
strongly_chaotic = _with_exponent(EXPECTED_SIGN_CHANGE, np.inf)
weakly_chaotic = _with_exponent(NEAR_STABLE, EXPECTED_SIGN_CHANGE)
