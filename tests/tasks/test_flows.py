import numpy as np
import pytest
from scipy.integrate import solve_ivp

from defaults import settings
from flows import integrate
from qrcflow import QrcflowError
from qrcflow.diagnostics.lyapunov import largest_exponent
from qrcflow.tasks import systems
from qrcflow.tasks.systems.l96 import L96


def flow(name, size, **dotted):
    return systems.load(settings(system=name, size=size, **dotted))


def test_lorenz96_against_an_adaptive_solver():
    def tendency(t, x):
        return (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + 8

    system = flow("l96", 7)
    found = system.simulate()
    times = found["time"].values[:20]
    exact = solve_ivp(
        tendency, (0, times[-1]), [0.01, *[0] * 6], t_eval=times, rtol=1e-11, atol=1e-13
    )
    np.testing.assert_allclose(found["series"].values[0, :20], exact.y.T, atol=1e-4)


@pytest.mark.parametrize(("name", "size"), [("l96", 6), ("lorenz63", 3), ("rossler", 3)])
def test_rk4_converges_at_fourth_order(name, size):
    system = flow(name, size)
    start = np.random.default_rng(0).normal(2, 2, size)
    coarse, middle, fine = (
        integrate(system.tendency(), start, 0.5 / steps, np.array([steps]))
        for steps in (400, 800, 1600)
    )
    order = np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))
    assert order == pytest.approx(4, abs=0.15)


def test_the_papers_samples():
    steps = L96().steps()
    assert len(steps) == 70
    assert list(steps[[0, 1, 49, 50, 51, 69]]) == [0, 6, 299, 300, 305, 399]


def test_a_seeds_own_run_does_not_depend_on_the_other_seeds():
    system = flow("l96", 5, l96__perturbation=0.1, seeds=[3, 4])
    both = system.simulate()["series"].values
    np.testing.assert_array_equal(
        flow("l96", 5, l96__perturbation=0.1, seeds=[4]).simulate()["series"].values[0], both[1]
    )
    assert np.abs(both[0] - both[1]).max() > 1


def test_an_unstable_run_names_the_step():
    system = flow("l96", 5, l96__dt=0.9)
    with pytest.raises(QrcflowError, match=r"l96\.forcing = 8\. Lower l96\.dt, now 0\.9"):
        system.simulate()


@pytest.mark.parametrize(
    ("name", "size", "dotted", "known", "tolerance"),
    [
        ("lorenz63", 3, {}, 0.906, 0.02),
        ("l96", 40, {}, 1.68, 0.05),
        ("rossler", 3, {}, 0.071, 0.01),
        ("henon", 2, {}, 0.419, 0.005),
        # At the fixed point x = F, the leading rate is F max(cos k − cos 2k) − 1.
        ("l96", 8, {"l96__forcing": 0.5}, -0.5, 0.001),
    ],
)
def test_known_lyapunov_exponents(name, size, dotted, known, tolerance):
    system = flow(name, size, **dotted)
    dt = system.dt
    found = largest_exponent(system.step(), system.start(), dt, 2e4 * dt, list(range(12)))
    assert found.mean() == pytest.approx(known, abs=tolerance)
