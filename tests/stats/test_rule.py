import numpy as np
import pytest
from scipy import signal, stats

from qrcflow.stats.paired import centre_of, hodges_lehmann
from qrcflow.stats.rule import Errors, duel, leaders


def over_seeds(first, second):
    return duel(Errors.of(first), Errors.of(second))


def on_shared_rows(by_row):
    """From (seeds, rows). A single seed stands for no randomness."""
    return Errors(by_row.mean(axis=1)[None], [by_row], is_random=len(by_row) > 1)


def test_the_interval_holds_the_shifts_that_scipy_accepts():
    values = np.random.default_rng(0).normal(size=8)
    _, low, high = hodges_lehmann(values)
    for shift, accepted in [(low - 1e-9, 0), (low + 1e-9, 1), (high - 1e-9, 1), (high + 1e-9, 0)]:
        assert (stats.wilcoxon(values - shift).pvalue >= 0.05) == accepted


def test_the_level_holds_when_a_seed_moves_all_its_cells_together():
    rng = np.random.default_rng(0)
    tests = [
        over_seeds(np.exp(rng.normal(size=8) + 0.1 * rng.normal(size=(7, 8))), np.ones((7, 8)))
        for _ in range(500)
    ]
    assert 0.02 < np.mean([test.sign != 0 for test in tests]) < 0.06
    assert all((test.sign == 0) == (test.ratio.low < 1 < test.ratio.high) for test in tests)


def test_eight_seeds_decide_a_sweep_of_seven():
    second = np.random.default_rng(0).uniform(1, 2, (7, 8))
    test = over_seeds(second / 2, second)
    assert (test.sign, test.seeds, test.blocks) == (-1, (8, 8), None)
    assert test.ratio == pytest.approx((0.5, 0.5, 0.5))


def test_few_values_get_students_interval():
    values = np.array([1.0, 2.5, 2.0, 4.0])
    assert centre_of(values)[1:] == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert np.isnan(centre_of(values[:2]).low)


def test_ties_and_diverged_runs():
    some = np.random.default_rng(0).uniform(1, 2, (2, 8))
    assert over_seeds(some, some * (1 + 1e-12)).ratio == (1, 1, 1)
    assert over_seeds(np.full((2, 8), np.inf), np.full((2, 8), np.inf)).sign == 0
    assert over_seeds(np.full((2, 8), np.inf), some).sign == 1


@pytest.mark.parametrize("seeds", [(1, 1), (8, 1), (8, 8)])
@pytest.mark.parametrize("phi", [0.0, 0.9])
def test_equally_good_models_rarely_win_and_a_far_better_one_does(seeds, phi):
    rng, signs = np.random.default_rng(0), []
    for _ in range(200):
        shared, *own = signal.lfilter([1], [1, -phi], rng.normal(size=(3, 300)))
        first, second = (
            (shared + misses) ** 2 * rng.lognormal(0, 0.1 * (count > 1), (count, 1))
            for misses, count in zip(own, seeds, strict=True)
        )
        signs.append([duel(*map(on_shared_rows, (k * first, second))).sign for k in (1, 0.2)])
    equal, better = np.transpose(signs)
    assert np.mean(equal != 0) <= 0.05
    assert np.mean(better < 0) > 0.9


def test_a_lead_must_hold_over_both_the_rows_and_the_seeds():
    rng = np.random.default_rng(0)
    rival = rng.exponential(size=(1, 400))
    steady = 0.5 * rival * rng.uniform(0.99, 1.01, (8, 1))
    one_row = np.where(np.arange(400) == 7, 1e4, rival)
    some_seeds = rival * np.array([0.01, 0.02, 0.1, 0.2, 0.3, 3, 4, 5])[:, None]
    assert leaders({"rival": on_shared_rows(rival), "ours": on_shared_rows(steady)}) == ["ours"]
    assert duel(on_shared_rows(2 * steady), on_shared_rows(one_row)).sign == 0
    assert duel(on_shared_rows(some_seeds), on_shared_rows(rival)).sign == 0
