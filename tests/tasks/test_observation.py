"""Noisy and partial observation, and the systems that are no polynomials."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from defaults import settings
from qrcflow import QrcflowError
from qrcflow.comparison.case import task_case
from qrcflow.diagnostics.lyapunov import largest_exponent
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.tasks import systems
from qrcflow.tasks.observation import Observation


def system(name, size, **dotted):
    return systems.load(settings(system=name, size=size, **dotted))


def test_each_variable_gets_white_noise_by_its_own_training_variance():
    clean = np.random.default_rng(0).normal(50, [1, 100], (40_000, 2))
    clean[20_000:] *= 7
    noise = Observation(20).noisy(clean, 20_000, seed=0) - clean
    np.testing.assert_allclose(noise.std(axis=0), [0.1, 10], rtol=0.02)
    assert np.abs(np.corrcoef(noise[1:].T, noise[:-1].T) - np.eye(4)).max() < 0.02


def test_a_field_gets_one_level_of_noise():
    fields = np.random.default_rng(0).normal(0, [[1, 7], [10, 70]], (20_000, 2, 2))
    noise = Observation(0, [1]).noisy(fields, 20_000, seed=0) - fields[:, [1]]
    np.testing.assert_allclose(noise.std(axis=0), [[50, 50]], rtol=0.02)


def test_the_seed_alone_draws_the_noise():
    clean = np.random.default_rng(0).normal(size=(50, 3))
    loud, other = (Observation(20).noisy(clean, 40, seed) - clean for seed in (1, 2))
    quiet = Observation(40, [2, 0]).noisy(clean, 40, 1) - clean[:, [2, 0]]
    np.testing.assert_allclose(10 * quiet, loud[:, [2, 0]])
    assert not np.allclose(loud, other)


def test_a_variable_that_the_system_lacks_is_refused():
    with pytest.raises(QrcflowError, match=r"observation\.variables.*0 to 1"):
        system("henon", 2, observation__variables=[2]).components()


def test_only_the_tests_targets_are_clean():
    henon = system("henon", 2, seeds=[0], observation__snr=10, observation__variables=[1])
    clean = henon.simulate()["series"].values[0]
    run = henon.observed({"series": clean}, 0)
    (sequence,) = henon.problem(run).sequences
    np.testing.assert_array_equal(sequence.inputs, run["series"][:-1])
    np.testing.assert_array_equal(sequence.targets[:999], run["series"][1:1000])
    np.testing.assert_array_equal(sequence.targets[999:], clean[1000:, [1]])
    assert (run["series"] != clean[:, [1]]).all()


def test_a_comparison_sees_each_seeds_noise_and_is_scored_without_it():
    """Persistence repeats the noisy sample, so it misses by the clean step and that noise."""
    given = {"observation__snr": 10, "observation__variables": [1], "henon__perturbation": 0}
    henon = system("henon", 2, seeds=[3, 4], **given)
    simulated = henon.simulate()
    case, clean = task_case("henon", henon, simulated), simulated["series"].values[0]
    assert (case.about.title, case.about.shares_rows) == ("Hénon map (variable 1 only, 10 dB)", 1)
    for seed in (3, 4):
        data = case.data(seed)
        found = data.restore(predict(Model.fit(data.problem, settings("persistence"), seed)))
        noisy = henon.observed({"series": clean}, seed)["series"]
        np.testing.assert_allclose(found.teacher_forced, noisy[999:-1], atol=1e-12)
        np.testing.assert_array_equal(found.truth, clean[1000:, [1]])


def test_ikeda_against_its_complex_form():
    series = system("ikeda", 2, seeds=[0]).simulate()["series"].values[0]
    z = series @ [1, 1j]
    np.testing.assert_allclose(z[1:], (1 + 0.9 * z * np.exp(0.4j - 6j / (1 + abs(z) ** 2)))[:-1])


def test_the_pendulum_against_an_adaptive_solver():
    def tendency(t, x):
        return x[1], 1.5 * np.cos(2 * t / 3) - np.sin(x[0]) - x[1] / 2

    short = {"spinup": 0, "perturbation": 0, "train_samples": 10, "test_samples": 10}
    found = system("pendulum", 5, **{f"pendulum__{k}": v for k, v in short.items()}).simulate()
    t = found["time"].values
    angle, speed = solve_ivp(tendency, (0, t[-1]), [0, 0], t_eval=t, rtol=1e-11, atol=1e-13).y
    exact = np.c_[np.sin(angle), np.cos(angle), speed, np.cos(2 * t / 3), np.sin(2 * t / 3)]
    np.testing.assert_allclose(found["series"].values[0], exact, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "size", "dotted", "known"),
    [  # From Sprott, Chaos and Time-Series Analysis.
        ("ikeda", 2, {}, 0.508),
        ("pendulum", 5, {"damping": 0.05, "drive": 0.6, "frequency": 0.7}, 0.141),
    ],
)
def test_known_lyapunov_exponents(name, size, dotted, known):
    own = system(name, size, **{f"{name}__{key}": value for key, value in dotted.items()})
    found = largest_exponent(own.step(), own.start(), own.dt, 1e4 * own.dt, list(range(12)))
    assert np.median(found) == pytest.approx(known, abs=0.015)
