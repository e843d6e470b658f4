import numpy as np
import pytest
from scipy.integrate import quad
from scipy.signal import welch
from scipy.stats import wasserstein_distance

from defaults import settings
from harness import Workdir
from qrcflow import QrcflowError
from qrcflow.diagnostics import climate
from qrcflow.diagnostics.lyapunov import largest_exponent, lyapunov_spectrum
from qrcflow.models.loop_map import LoopMap
from qrcflow.models.model import Model
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import iterate
from qrcflow.tasks.problem import Problem


def system(name, size=1, **parameters):
    dotted = {f"{name}.{key}": value for key, value in parameters.items()}
    return systems.load(settings().at({"system": name, "size": size} | dotted))


@pytest.mark.parametrize(
    ("name", "duration", "known", "tolerance"),
    [("mackey_glass", 6000, 0.0052, 0.0006), ("kuramoto_sivashinsky", 1000, 0.046, 0.007)],
)
def test_known_lyapunov_exponents(name, duration, known, tolerance):
    flow = system(name)
    start = iterate(flow.step(), flow.start(), np.array([1000]))[0]
    found = largest_exponent(flow.step(), start, flow.dt, duration, range(16))
    assert found.mean() == pytest.approx(known, abs=tolerance)


def test_mackey_glass_against_its_exact_solution_over_two_delays():
    def first(t):
        rest = 2 * 1.2 / (1 + 1.2**10)
        return rest + (1.2 - rest) * np.exp(-0.1 * t)

    forced = quad(lambda s: np.exp(0.1 * (s - 17)) * 0.2 * first(s) / (1 + first(s) ** 10), 0, 17)
    flow = system("mackey_glass", dt=0.05)
    found = iterate(flow.step(), flow.start(), np.array([340, 680]))[:, -1]
    np.testing.assert_allclose(found, [first(17), first(17) * np.exp(-1.7) + forced[0]], atol=1e-5)
    with pytest.raises(QrcflowError, match="whole steps"):
        system("mackey_glass", dt=0.3).cost()


def test_a_small_wave_of_kuramoto_sivashinsky_grows_at_its_linear_rate():
    wave, k = 1e-9 * np.cos(4 * np.pi * np.arange(32) / 32), 4 * np.pi / 22
    found = iterate(system("kuramoto_sivashinsky").step(), wave, np.array([40]))[0]
    np.testing.assert_allclose(found, wave * np.exp(10 * (k**2 - k**4)), atol=1e-15)


def test_the_distances_against_scipy():
    rng = np.random.default_rng(0)
    truth, run = rng.normal(size=(4096, 1)), rng.uniform(-1, 2, (4096, 1))
    expected = wasserstein_distance(run[:, 0], truth[:, 0]) / truth.std()
    assert climate.distribution_distance(run, truth) == pytest.approx(expected, rel=0.01)
    density = welch(truth[:, 0] - truth.mean(), nperseg=256, detrend=False)[1]
    np.testing.assert_allclose(climate.power_spectrum(truth)[1][:, 0], density / 256)
    assert climate.spectrum_distance(np.ones_like(truth), truth) == pytest.approx(1)
    assert climate.spectrum_distance(truth * np.nan, truth) == np.inf


def test_the_exponents_of_a_linear_loop_with_a_window_are_those_of_its_roots():
    series = (0.9 ** np.arange(40) + (-0.5) ** np.arange(40))[:, None]
    config = settings("linear", readout__window=2, readout__alpha=1e-20)
    model = Model.fit(Problem.of_series(series), config, 0)
    loop = LoopMap(model, model.read(series))
    found = lyapunov_spectrum(loop, loop.start, 3, 100, 50)
    np.testing.assert_allclose(found, np.log([0.9, 0.5]), atol=1e-6)


@pytest.mark.slow
def test_the_quantum_reservoir_keeps_the_climate_of_lorenz_63(tmp_path):
    folder = Workdir(tmp_path)
    studies = {"climate": {"models": ["qrc", "linear"]}}
    folder.run("figures/climate.pdf", config={"seeds": [0], "studies": studies})
    rows = folder.rows("results/default/scores/climate.csv")
    found = {(row["model"], row["metric"]): float(row["value"]) for row in rows}
    exponents = [found["qrc", f"exponent_{k}"] for k in (1, 2, 3)]
    assert exponents == pytest.approx([0.906, 0, -14.57], abs=0.08)
    assert found["qrc", "spectrum_distance"] < 0.25 < 0.9 < found["linear", "spectrum_distance"]
