"""The shared factorisations against least squares on the stacked matrix [F; √α I]."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrcflow.core.settings import Settings
from qrcflow.readouts.linear import nested, penalized
from qrcflow.readouts.linear.coordinates import extend_triangle
from qrcflow.readouts.linear.factorization import windowed
from qrcflow.readouts.linear.path import RidgePath
from qrcflow.readouts.linear.treatment import treat

PLAIN = {"shuffle": False, "intercept": False, "directions": None, "scaling": "none", "window": 2}


def draw(samples, width, window, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(1, 1, (samples, width)), rng.normal(3, 1, (samples - window + 1, 2))


def reference(rows, targets, alpha, intercept):
    """The weights, and a function that predicts."""
    mean, level = (part.mean(axis=0) * intercept for part in (rows, targets))
    stacked = np.vstack([rows - mean, alpha**0.5 * np.eye(rows.shape[1])])
    padded = np.vstack([targets - level, np.zeros((rows.shape[1], targets.shape[1]))])
    weights = np.linalg.lstsq(stacked, padded, rcond=1e-30)[0]
    return weights, lambda later: (later - mean) @ weights + level


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.tuples(st.integers(12, 50), st.integers(1, 30), st.integers(1, 4), st.integers(0, 99)),
    st.sampled_from(
        [[1e-8, 1.0], [0.1], [1e-8], np.logspace(-3, 3, 7), np.linspace(1, 2, 17) / 1e9]
    ),
    st.booleans(),
)
def test_every_route_is_the_ridge_on_the_first_rows_and_on_all(shape, alphas, intercept):
    (features, targets), held = draw(*shape), 4
    rows = windowed(features, shape[2])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nested, "BLOCK_ROWS", 3)
        ridge = nested.nested_ridge(features, targets, min(alphas), intercept)
    residuals, weights = ridge.residuals(held, np.array(alphas)), ridge.weights(np.array(alphas))
    for k, alpha in enumerate(alphas):
        predict = reference(rows[:-held], targets[:-held], alpha, intercept)[1]
        np.testing.assert_allclose(residuals[k], predict(rows[-held:]) - targets[-held:], atol=1e-5)
        np.testing.assert_allclose(
            weights[k], reference(rows, targets, alpha, intercept)[0], atol=1e-5
        )
    np.testing.assert_array_equal(ridge.residuals(held, np.array(alphas)), residuals)


@pytest.mark.parametrize("width", [85, 130])
@pytest.mark.parametrize(
    "treatment",
    [
        {},
        {"intercept": True, "scaling": "equal_norm"},
        {"intercept": True, "scaling": "standard"},
        {"intercept": True, "shuffle": True},
    ],
)
def test_a_validation_treats_the_first_rows_alone(width, treatment):
    (features, targets), held, alphas = draw(221, width, 2), 40, [1e-9, 3.0]
    features[-held:] *= 2
    readout = PLAIN | treatment
    treated = partial(treat, settings=Settings({"readout": readout}), seed=0)
    path = RidgePath(features, targets, alphas, readout["intercept"], treated)

    def expected(count, alpha):
        known = treated(features[: count + 1])
        rows = windowed(known.features, 2)
        predict = reference(rows, targets[:count], alpha, readout["intercept"])[1]
        return predict(windowed((features - known.shift) * known.scale, 2))

    errors = [np.mean((expected(180, alpha) - targets)[-held:] ** 2) for alpha in alphas]
    np.testing.assert_allclose(path.validation_errors(held).mean(axis=1), errors, rtol=1e-7)
    np.testing.assert_allclose(path(3.0).predict(features), expected(220, 3.0), atol=1e-9)


@pytest.mark.parametrize("samples", [250, 600])
def test_tiny_penalties_survive_where_normal_equations_fail(samples):
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, (samples, 1))
    features = (1 + x / 4) ** np.arange(10) @ rng.normal(size=(10, 300))
    path = RidgePath(features, np.sin(2 * x), [1e-20, 1e-6], intercept=True)
    tiny, safe = path.validation_errors(50)[:, 0]
    assert tiny < 1e-11 < 1e-8 < safe


@pytest.mark.parametrize("alphas", [[1e-13, 1e-11], np.logspace(-17, -3, 15)])
@pytest.mark.parametrize("refinements", [1, penalized.MOST_REFINEMENTS])
def test_small_penalties_on_a_large_triangle_match_the_closed_form(
    alphas, refinements, monkeypatch
):
    """With too few refinements to settle, an α must take the slower route."""
    monkeypatch.setattr(penalized, "MOST_REFINEMENTS", refinements)
    rng, size = np.random.default_rng(0), penalized.LEAST_REFINED_COLUMNS
    left, right = (np.linalg.qr(rng.normal(size=(size, size)))[0] for _ in range(2))
    values, wanted = np.logspace(0, -10, size), rng.normal(size=(size, 2))
    turn, upper = np.linalg.qr(left * values @ right.T)
    found = penalized.solve_triangle(upper, turn.T @ left @ wanted, np.array(alphas))
    for solution, alpha in zip(found, alphas, strict=True):
        expected = right @ ((values / (values**2 + alpha))[:, None] * wanted)
        assert np.linalg.norm(solution - expected) < 1e-6 * np.linalg.norm(expected)


def test_a_large_triangle_is_extended():
    rows = draw(500, 170, 1)[0]
    triangle = np.empty((0, 170))
    for block in np.split(rows, [165, 300]):
        triangle = extend_triangle(triangle, block)
    np.testing.assert_allclose(abs(triangle), abs(np.linalg.qr(rows, mode="r")), atol=1e-10)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("shape", [(400, 170, 1), (400, 90, 2), (170, 400, 1), (30, 4, 1)])
def test_a_refined_ridge_adds_the_ridge_of_its_residual(shape, intercept, monkeypatch):
    (features, targets), alpha = draw(*shape), 10.0
    monkeypatch.setattr("qrcflow.readouts.linear.path.REFINED_UP_TO_ALPHA", alpha)
    rows = windowed(features, shape[2])
    first = reference(rows, targets, alpha, intercept)[1](rows)
    second = reference(rows, targets - first, alpha, intercept)[1](rows)
    readout = RidgePath(features, targets, [alpha], intercept, refine=True)(alpha)
    np.testing.assert_allclose(readout.predict(features), first + second, 0, 1e-8)


@pytest.mark.parametrize(("noise", "route"), [(1e-2, nested.ByGram), (1e-9, nested.ByRows)])
def test_noisy_features_take_the_gram_matrix_at_any_penalty(noise, route):
    rng = np.random.default_rng(0)
    features = rng.normal(size=(60, 30)) @ rng.normal(size=(30, 200))
    features += noise * rng.normal(size=features.shape)
    targets, alpha = rng.normal(size=(60, 2)), 1e-13
    ridge = nested.nested_ridge(features, targets, alpha, intercept=True)
    assert isinstance(ridge, route)
    expected = reference(features, targets, alpha, True)[0]
    error = np.linalg.norm(ridge.weights(np.array([alpha]))[0] - expected)
    assert error < 1e-4 * np.linalg.norm(expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1e-120, 1e120])
@pytest.mark.parametrize("shape", [(20, 40, 1), (200, 300, 1), (400, 170, 1)])
def test_the_size_of_the_features_does_not_matter(shape, size):
    (features, targets), alphas = draw(*shape), np.array([1e-3, 1.0])
    plain = RidgePath(features, targets, alphas)
    scaled = RidgePath(size * features, targets, size**2 * alphas)
    np.testing.assert_allclose(scaled.validation_errors(5), plain.validation_errors(5))
