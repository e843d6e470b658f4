"""Models that work from Gram matrices, against those that list their features."""

import pickle

import numpy as np
import pytest

from defaults import settings
from qrcflow import Forecaster, QuantumReservoir, reservoirs
from qrcflow.diagnostics.concentration import concentration, shots_to_resolve
from qrcflow.diagnostics.conditioning import condition_excess, singular_extremes
from qrcflow.errors import QrcflowError
from qrcflow.metrics import metric_named
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.models.tuning import tune
from qrcflow.readouts import train
from qrcflow.stats.paired import mean_and_std
from qrcflow.tasks import systems

ATTRACTOR = {"l96__spinup": 1000, "l96__stride": 5, "l96__train_samples": 90}
teacher_mse = metric_named("teacher_mse").compute


def lorenz96(size, **given):
    system = systems.load(settings(size=size, **given))
    series = system.simulate()["series"].values[0]
    return system.problem({"series": series}), series


def predictions(model, size, data=None, seed=0, **given):
    chosen = settings(model, size=size, forecast__closed_loop=True, **given)
    return predict(Model.fit(lorenz96(size, **(data or {}))[0], chosen, seed))


def features(model, size, seed=0, **given):
    problem, series = lorenz96(size)
    return reservoirs.build(settings(model, **given), problem.training_inputs(), seed).features(
        series
    )


def kappa_excess(rows, window=5):
    return condition_excess(singular_extremes(rows[:49], window), 1.0)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"readout__alpha": 1e-6, "circuit__layers": 3},
        {"readout__scaling": "equal_norm", "circuit__ring": True},
        {"readout__intercept": True, "readout__target": "delta", "readout__alphas": [1e-4, 1]},
        {"readout__shuffle": True, "circuit__layers": 1},
        {"readout__directions": 6, "readout__scaling": "standard"},
        {"measurement__leak": 0.4, "circuit__scaling": "global"},
        {"inputs__delays": 2, "circuit__qubits": 8},
        {"inputs__symmetric": True},
        {"measurement__observables": "z", "measurement__leak": 0.5},
        {"measurement__observables": "zz", "noise__readout_error": 0.1},
    ],
    ids=str,
)
@pytest.mark.parametrize("size", [4, 9])
def test_forecasts_are_those_of_the_state_vector(size, given):
    ours, theirs = (predictions("qrc", size, circuit__backend=b, **given) for b in ("mps", "numba"))
    np.testing.assert_allclose(ours.teacher_forced, theirs.teacher_forced, rtol=0, atol=1e-7)
    # Rounding grows along a closed loop.
    np.testing.assert_allclose(ours.closed_loop[:, :4], theirs.closed_loop[:, :4], atol=1e-5)


@pytest.mark.parametrize(("size", "window"), [(4, 1), (5, 1), (5, 5), (9, 1)])
def test_kappa_is_that_of_the_state_vector_also_where_rows_outnumber_outcomes(size, window):
    ours, theirs = (features("qrc", size, circuit__backend=b)[:49] for b in ("mps", "numba"))
    expected = singular_extremes(theirs, window)
    np.testing.assert_allclose(singular_extremes(ours, window), expected, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize(
    ("size", "excess", "error"),
    [(11, "1.22362e-01", 17.604514), (20, "4.0778e-04", 22.576390), (40, "1.1042e-08", 19.574481)],
)
def test_the_values_of_an_independent_program(size, excess, error):
    found = kappa_excess(features("qrc", size, circuit__backend="mps"))
    assert f"{found:.{len(excess) - 6}e}" == excess
    assert round(teacher_mse(predictions("qrc", size, circuit__backend="mps")), 6) == error


def test_a_thousand_qubits_keep_their_digits():
    excess = kappa_excess(features("qrc", 1000, circuit__backend="mps"))
    assert 1e-280 < excess < 1e-200
    assert mean_and_std(np.array([excess, 3 * excess])) == pytest.approx(
        (2 * excess, excess), 1e-9, 0
    )
    assert kappa_excess(features("blind", 1000)) == pytest.approx(225 / 2**1000, 1e-12, 0)
    assert kappa_excess(features("blind", 13), 1) == pytest.approx(49 / 2**13, 1e-12, 0)
    equal = predictions("qrc_equal_norm", 1000, circuit__backend="mps")
    assert np.abs(equal.teacher_forced).max() > 1e-100
    assert np.isfinite(equal.closed_loop).all()


def test_shots_are_drawn_again_alike_and_scatter_around_the_exact_values():
    given = {"circuit__backend": "mps", "measurement__observables": "z"}
    first, again = (features("qrc", 40, measurement__shots=400, **given) for _ in range(2))
    assert (first == again).all()
    assert (first - features("qrc", 40, **given)).std() == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize("strategy", ["random", "descent"])
def test_tuning_chooses_as_with_a_state_vector(strategy):
    problem, given = (
        lorenz96(6, **ATTRACTOR)[0],
        {"tuning__budget": 4, "tuning__strategy": strategy},
    )
    space = settings("qrc_mps_tuned", **given).at({"search": {"circuit.span": [1.0, 3.0]}})
    ours, theirs = (tune(problem, space.at({"circuit.backend": b}), 0) for b in ("mps", "numba"))
    assert ours.point == theirs.point
    assert ours.error == pytest.approx(theirs.error, rel=1e-6)


def test_too_small_penalties_are_refused_or_left_out_with_a_warning():
    with pytest.raises(QrcflowError, match=r"α is 1e-13, below the precision .* 2e-12 or more"):
        predictions("qrc", 8, circuit__backend="mps", readout__alpha=1e-13)
    predictions("qrc", 40, circuit__backend="mps", readout__alpha=1e-18)  # σ²_max is 1e-8
    chosen = settings("qrc", circuit__backend="mps", readout__alphas=[1e-20, 1e-15, 1e5])
    with pytest.warns(RuntimeWarning, match="is not tried"):
        assert Model.fit(lorenz96(8)[0], chosen, 0).alpha == 1e5


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("qrc", {"readout__scaling": "standard"}, "none or equal_norm, since"),
        ("qrc", {"readout__kind": "mlp"}, "it must be ridge, since"),
        ("qrc", {"measurement__shots": 10}, "measurement.observables to z or zz"),
        ("qrc", {"noise__readout_error": 0.1}, "measurement.observables to z or zz"),
        ("qrc_z", {"measurement__shots": 10**9}, "For more, use another back end"),
        ("gaussian_kernel", {"readout__scaling": "standard"}, "fourier or polynomial"),
        ("qrc_z", {"readout__kind": "local"}, "identity for the readout local"),
    ],
)
def test_what_inner_products_cannot_give_is_refused(model, given, message):
    with pytest.raises(QrcflowError, match=message):
        predictions(model, 5, circuit__backend="mps", **given)


@pytest.mark.parametrize("model", ["qrc", "esn", "fourier", "ising"])
@pytest.mark.parametrize("size", [101, 600, 1024])
def test_no_cost_overflows(model, size):
    with pytest.raises(QrcflowError, match=r"more memory than any machine.* mps"):
        reservoirs.cost(settings(features__kind=model, circuit__qubits=size + 200), 1)


@pytest.mark.filterwarnings("ignore:any α below")
def test_a_forecaster_of_forty_qubits_forecasts_and_can_be_pickled():
    wave = np.sin(0.3 * np.arange(160))
    fitted = Forecaster(QuantumReservoir(40, backend="mps"), budget=2).fit(wave[:150])
    forecast = pickle.loads(pickle.dumps(fitted)).forecast(10)
    np.testing.assert_allclose(np.ravel(forecast), wave[150:], atol=0.02)


def test_the_overlap_and_the_span_that_restores_it():
    """A Gaussian kernel of two samples at a distance d has the overlap exp(−d²)."""
    found = concentration(
        lambda angles: np.exp(-((angles - angles.T) ** 2)), np.array([[0.0], [2.0], [2.0]]), 3.0
    )
    assert found.kernel_overlap == pytest.approx(np.exp(-4))
    assert found.narrow_span == pytest.approx(3 * np.log(2) ** 0.5 / 2, rel=1e-2)


def test_at_the_shots_to_resolve_the_noise_is_as_large_as_the_distance():
    reservoir, rng = QuantumReservoir(8, backend="mps"), np.random.default_rng(0)
    angles = rng.uniform(0, 1, (2, 8))
    shots, exact = shots_to_resolve(reservoir.kernel(angles), 8), reservoir.probabilities(angles)
    noise = rng.multinomial(round(shots), exact, (500, 2)) / round(shots) - exact
    assert np.sum(noise**2) / 500 == pytest.approx(np.sum((exact[0] - exact[1]) ** 2), rel=0.03)


# The rivals


@pytest.mark.parametrize(("size", "degree"), [(4, 1), (4, 3), (10, 2), (13, 3)])
def test_the_polynomial_kernel_is_the_polynomial(size, degree):
    given = {"features__kind": "polynomial_kernel", "polynomial_kernel__degree": degree}
    ours = predictions(None, size, ATTRACTOR, **given)
    theirs = predictions(
        "polynomial", size, ATTRACTOR, polynomial__degree=degree, polynomial__delays=1
    )
    np.testing.assert_allclose(ours.teacher_forced, theirs.teacher_forced, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("limit", "real", "size"), [("gaussian_kernel", "fourier", 13), ("esn_limit", "esn", 10)]
)
def test_a_limit_has_the_gram_matrix_of_its_real_model(limit, real, size):
    ours, theirs = (rows @ rows[:50].T for rows in (features(limit, size), features(real, size)))
    # Each entry of the real one is a mean over 2^q random features.
    assert np.linalg.norm(ours - theirs) < 3 * 2 ** (-size / 2) * np.linalg.norm(theirs)


@pytest.mark.parametrize("window", [1, 2])
def test_the_local_model_is_a_kernel_ridge_on_all_neighbourhoods(window):
    series = lorenz96(7)[1]
    z = (series - series[:49].mean()) / series[:49].std()
    near = np.stack([np.roll(z, (lag, k), (0, 1)) for lag in range(window) for k in (-1, 0, 1)], -1)
    known, wanted = near[window - 1 : 49].reshape(-1, 3 * window), series[window:50].ravel()

    def with_constant(rows):
        squares = np.mean((rows[:, None] - known) ** 2, axis=2)
        return np.c_[np.exp(-squares / (2 * 2.0**2)), np.ones(len(rows))]

    # (K + α I) w + b = y, and Σ w = 0
    penalized = with_constant(known) + 0.1 * np.eye(len(known), len(known) + 1)
    solution = np.linalg.solve(np.vstack([penalized, [1] * len(known) + [0]]), np.r_[wanted, 0])
    given = {"local__neighbours": 1, "local__length_scale": 2.0, "local__samples": 400}
    found = predictions("local_gaussian", 7, readout__window=window, readout__alpha=0.1, **given)
    expected = with_constant(near[49:69].reshape(-1, 3 * window)) @ solution
    np.testing.assert_allclose(found.teacher_forced.ravel(), expected, atol=1e-9)


def test_the_local_polynomial_learns_the_equation_of_a_large_ring():
    """dx/dt is a polynomial of degree 2 in a variable and its neighbours."""
    states = np.random.default_rng(0).normal(2, 4, (20, 200))
    tendencies = systems.load(settings(size=200)).tendency()(states)
    chosen = settings("local_polynomial", readout__alphas=[1e3, 1e-8, 1.0])
    readout, alpha = train(states[:10], tendencies[:10], chosen, 0)
    assert alpha == 1e-8
    np.testing.assert_allclose(readout.predict(states[10:]), tendencies[10:], atol=1e-4)


def test_anchors_cap_the_width_and_keep_the_kernel_among_themselves():
    rows = features("gaussian_kernel", 6, gaussian_kernel__anchors=8)
    anchors = lorenz96(6)[1][:50:7]
    z = (anchors - anchors.mean(axis=0)) / anchors.std(axis=0)
    assert rows.shape == (70, 8)
    expected = np.exp(-np.mean((z[:, None] - z) ** 2, axis=2) / 2)
    np.testing.assert_allclose(rows[:50:7] @ rows[:50:7].T, expected, atol=1e-12)
