import numpy as np
import pytest
from scipy import stats

from qrcflow.stats.paired import hodges_lehmann, sweep_test


def test_the_interval_holds_the_shifts_that_scipy_accepts():
    values = np.random.default_rng(0).normal(size=8)
    _, low, high = hodges_lehmann(values)
    for shift, accepted in [(low - 1e-9, 0), (low + 1e-9, 1), (high - 1e-9, 1), (high + 1e-9, 0)]:
        assert (stats.wilcoxon(values - shift).pvalue >= 0.05) == accepted


def test_the_level_holds_when_a_seed_moves_all_its_cells_together():
    rng = np.random.default_rng(0)
    tests = [
        sweep_test(np.exp(rng.normal(size=8) + 0.1 * rng.normal(size=(7, 8))), np.ones((7, 8)))
        for _ in range(500)
    ]
    assert 0.02 < np.mean([test.sign != 0 for test in tests]) < 0.06
    assert all((test.sign == 0) == (test.ratio.low < 1 < test.ratio.high) for test in tests)


def test_eight_seeds_decide_a_sweep_of_seven():
    second = np.random.default_rng(0).uniform(1, 2, (7, 8))
    test = sweep_test(second / 2, second)
    assert (test.sign, test.p, test.lower) == (-1, 2 / 2**8, 8)
    assert test.ratio == pytest.approx((0.5, 0.5, 0.5))


def test_few_seeds_ties_and_diverged_runs():
    assert np.isnan(sweep_test(np.ones((2, 5)), np.full((2, 5), 2.0)).ratio.low)
    assert sweep_test(np.full((2, 8), np.inf), np.full((2, 8), np.inf))[:2] == ((1, 1, 1), 1)
    assert sweep_test(np.full((2, 8), np.inf), np.ones((2, 8))).sign == 1
