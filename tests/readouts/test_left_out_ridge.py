import numpy as np
import pytest
from sklearn.linear_model import Ridge

from qrcflow.readouts.linear.left_out import LeftOutRidge

ALPHAS = [1e-6, 0.1, 30.0]


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("width", [3, 20, 39, 70])
def test_leaving_rows_out_is_fitting_again_without_them(width, intercept):
    rng = np.random.default_rng(width)
    features, targets = rng.normal(1, 1, (40, width)), rng.normal(2, 1, (40, 2))
    ridge = LeftOutRidge(features, targets, intercept)

    def refit(rows, alpha):
        rest = np.delete(features, rows, 0), np.delete(targets, rows, 0)
        return Ridge(alpha, fit_intercept=intercept, solver="svd").fit(*rest)

    block = np.arange(12, 20)
    for alpha, weights, bias in zip(ALPHAS, *ridge.without(block, ALPHAS), strict=True):
        np.testing.assert_allclose(weights, refit(block, alpha).coef_.T, atol=1e-6)
        np.testing.assert_allclose(bias, refit(block, alpha).intercept_, atol=1e-6)
    errors = [refit(k, 0.1).predict(features[[k]])[0] - targets[k] for k in range(40)]
    np.testing.assert_allclose(ridge.one_row_errors([0.1])[0], np.mean(np.square(errors), axis=0))
