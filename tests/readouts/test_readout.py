import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor

from defaults import settings
from qrcflow import readouts
from qrcflow.diagnostics.conditioning import condition_number, singular_extremes
from qrcflow.readouts import mlp
from qrcflow.readouts.linear.coordinates import span_coordinates
from qrcflow.readouts.linear.factorization import windowed
from qrcflow.readouts.linear.treatment import treat

SHAPES = st.tuples(st.integers(8, 60), st.integers(1, 40), st.integers(1, 5), st.integers(0, 999))
quick = hypothesis_settings(max_examples=60, deadline=None, derandomize=True)


def draw(samples, width, window, seed):
    rng = np.random.default_rng(seed)
    return rng.normal(1, 1, (samples, width)), rng.normal(3, 1, (samples - window + 1, 2))


def fitted(features, targets, **readout):
    readout["window"] = len(features) - len(targets) + 1
    config = settings(**{f"readout__{key}": value for key, value in readout.items()})
    return readouts.train(features, targets, config, 0)


@quick
@given(SHAPES, st.sampled_from([1e-9, 1e-3, 1.0, 100.0]), st.booleans(), st.booleans())
def test_ridge_matches_scikit_learn(shape, alpha, intercept, standard):
    (features, targets), window = draw(*shape), shape[2]
    later = draw(*shape[:3], 1000)[0]
    scale = features.std(axis=0) if standard else 1
    reference = Ridge(alpha, fit_intercept=intercept, solver="svd")
    reference.fit(windowed(features / scale, window), targets)
    scaling = "standard" if standard else "none"
    readout = fitted(features, targets, alpha=alpha, intercept=intercept, scaling=scaling).readout
    expected = reference.predict(windowed(later / scale, window))
    np.testing.assert_allclose(readout.predict(later), expected, atol=1e-5)


def test_tiny_penalties_survive_where_normal_equations_fail():
    x = np.linspace(-1, 1, 9000)[:, None]
    features = (1 + x / 4) ** np.arange(10)
    readout = fitted(features, np.sin(2 * x), alpha=1e-24).readout
    assert np.abs(readout.predict(features) - np.sin(2 * x)).max() < 1e-5


@quick
@given(SHAPES, st.sampled_from([1e-3, 1.0]))
def test_kappa_is_the_condition_number(shape, alpha):
    features, window = draw(*shape)[0], shape[2]
    rows = windowed(features, window)
    expected = np.linalg.cond(rows.T @ rows + alpha * np.eye(rows.shape[1]))
    assert condition_number(singular_extremes(features, window), alpha) == pytest.approx(
        expected, rel=1e-7
    )


def test_wide_features_reduce_without_changing_the_fit():
    features, targets = draw(20, 300, 3, 0)
    reduced = span_coordinates(np.array_split(features, 7, axis=1), 20)
    whole, small = (fitted(f[:15], targets[:13]).readout.predict(f) for f in (features, reduced))
    np.testing.assert_allclose(small, whole, atol=1e-10)


@pytest.mark.parametrize("shape", [(40, 20_000, 10, 0), (100_000, 8, 10, 0)])
def test_the_windowed_matrix_is_never_built(shape):
    features, targets = draw(*shape)
    tracemalloc.start()
    fitted(features, targets)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.3 * shape[2] * features.nbytes


def test_equal_norm_rows():
    readout = settings(readout__scaling="equal_norm")
    rows = windowed(treat(draw(30, 6, 5, 0)[0], readout, 0).features, 5)
    assert np.mean(np.sum(rows**2, axis=1)) == pytest.approx(5, rel=1e-12)


def test_directions_keep_the_largest_variance():
    features = np.random.default_rng(0).normal(size=(4000, 3)) * [1, 10, 0.1]
    weights = fitted(features, features, directions=1, intercept=True).readout.weights
    np.testing.assert_allclose(weights[0], np.diag([0, 1, 0]), atol=0.01)


def test_validation_shrinks_noise_and_keeps_signal():
    features, noise = draw(60, 30, 1, 0)
    choice = {"alphas": [1e-6, 1e6], "intercept": True}
    assert fitted(features, noise, **choice).alpha == 1e6
    assert fitted(features, features[:, :2], **choice).alpha == 1e-6
    assert fitted(features, features[:, :2], **choice, shuffle=True).alpha == 1e6


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_with_one_output_the_perceptron_is_scikit_learns():
    inputs = np.random.default_rng(0).normal(size=(80, 3))
    targets = np.sin(inputs[:, :1]) * inputs[:, 1:2]
    layer = mlp.train_hidden_layer(inputs, targets, 7, mlp.Mlp(iterations=25, decay=0.1), seed=3)
    theirs = MLPRegressor(
        hidden_layer_sizes=(7,), activation="tanh", solver="lbfgs", alpha=0.1, max_iter=25, tol=0
    )
    theirs.set_params(random_state=3).fit(inputs, targets.ravel())
    expected = np.vstack([theirs.coefs_[0], theirs.intercepts_[0]])
    np.testing.assert_allclose(layer, expected, atol=1e-9)


@pytest.mark.parametrize("outputs", [1, 4])
def test_the_perceptrons_gradient_is_that_of_its_loss(outputs):
    rng = np.random.default_rng(outputs)
    objective = mlp.objective(rng.normal(size=(30, 3)), rng.normal(size=(30, outputs)), 5, 2.0)
    parameters = rng.normal(size=4 * 5 + 6 * outputs)
    expected = approx_fprime(parameters, lambda point: objective(point)[0], 1e-7)
    np.testing.assert_allclose(objective(parameters)[1], expected, atol=1e-5)


def test_the_perceptron_is_matched_and_nonlinear():
    features = np.random.default_rng(0).normal(5, 2, (300, 4))
    targets = np.sin(features[1:] / 2) * features[:-1]
    network = fitted(features, targets, kind="mlp", alpha=1e-6).readout
    count = sum(part.weights.size + part.bias.size for part in (network.hidden, network.output))
    assert abs(count - 2 * 2**4 * 4) <= 7
    assert mlp.hidden_units(5, 8, 8, 8) == 209
    linear = fitted(features, targets, intercept=True).readout
    assert np.var(network.predict(features) - targets) < 0.5 * np.var(
        linear.predict(features) - targets
    )
