"""A user's right-hand side or map is a task like ours."""

import numpy as np
import pytest

from harness import Workdir
from qrcflow import QrcflowError
from qrcflow.core.settings import Settings
from qrcflow.tasks import systems
from qrcflow.tasks.systems.equations import as_task

SOURCE = """
import numpy as np

def lorenz(t, state, rho=28.0):
    x, y, z = state
    return 10 * (y - x), x * (rho - z) - y, x * y - 8 / 3 * z

def decay(state, t):
    return -state * np.sum(state**0)

def logistic(x, r):
    return r * x * (1 - x)

def forced(t, x):
    return np.sin(t) * x

def short(x):
    return x[:1]

def broken(x):
    return x[5]
"""
FEW = {"train_samples": 30, "test_samples": 10, "spinup": 7, "stride": 3}


@pytest.fixture
def simulated(tmp_path):
    (tmp_path / "system.py").write_text(SOURCE)

    def simulate(**own):
        own |= {key: f"{tmp_path}/system.py:{own[key]}" for key in own.keys() & {"flow", "map"}}
        values = {"system": "equations", "equations": FEW | own, "seeds": [0, 1]}
        return systems.load(Settings(values)).simulate()

    return simulate


def test_lorenz_63_by_a_user_is_ours(simulated):
    theirs = simulated(flow="lorenz", start=[1, 1, 1], perturbation=1.0, options={"rho": 25.0})
    own = {"system": "lorenz63", "lorenz63": FEW | {"rho": 25.0}, "size": 3, "seeds": [0, 1]}
    for name, ours in systems.load(Settings(own)).simulate().items():
        np.testing.assert_allclose(theirs[name].values, ours.values, rtol=1e-10)


def test_the_transient_and_the_sampling_step_and_one_state_at_a_time(simulated):
    found = simulated(flow="decay", start=[1, 2], dt=0.005, perturbation=0)
    times = 0.005 * (7 + 3 * np.arange(40))
    np.testing.assert_allclose(found["time"].values, times)
    np.testing.assert_allclose(found["series"].values[0], np.exp(-2 * times)[:, None] * [1, 2])


def test_from_python_the_function_is_given_itself():
    given = FEW | {"map": lambda x, by: x + by, "start": np.zeros(1), "options": {"by": 2}}
    found = systems.load(Settings(as_task(given | {"perturbation": 0}))).simulate()
    assert found["series"].values[0, :2, 0].tolist() == [14, 20]
    with pytest.raises(QrcflowError, match=r"Did you mean 'equations\.stride'"):
        as_task(given | {"strid": 2})


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"flow": "forced"}, "depends on the time"),
        ({"flow": "short"}, "must give 2 real numbers"),
        ({"flow": "broken"}, r"IndexError.*system.py, line \d+"),
        ({"flow": "absent"}, "cannot be imported"),
        ({"flow": "short", "map": "short"}, "one of the config keys"),
        ({"map": "logistic", "options": {"r": 9}}, "unstable. Change equations.start"),
        ({"map": "logistic", "options": {"s": 9}}, "unexpected keyword argument 's'"),
        ({"map": "short", "start": None}, "equations.start is null"),
    ],
)
def test_faults_are_named(simulated, own, words):
    with pytest.raises(QrcflowError, match=words):
        simulated(**{"start": [0.3, 0.4]} | own)


@pytest.mark.slow
def test_a_map_in_a_study_has_its_lyapunov_exponent_and_is_rerun_after_an_edit(tmp_path):
    (source := tmp_path / "system.py").write_text(SOURCE)
    own = FEW | {"map": "system.py:logistic", "start": [0.3], "options": {"r": 4.0}}
    study = {"task": "mine", "models": ["polynomial"], "metrics": ["teacher_mse", "lyapunov"]}
    task = {"system": "equations", "equations": own, "lyapunov": {"duration": 3000}}
    config = {"tasks": {"mine": task}, "studies": {"mine": study}}
    work, scores = Workdir(tmp_path), "results/default/scores/mine.csv"
    work.run(scores, config=config)
    exponents = [float(row["value"]) for row in work.rows(scores) if row["metric"] == "lyapunov"]
    assert exponents == pytest.approx([np.log(2)] * 2, abs=0.01)
    source.write_text(SOURCE.replace("r * x", "0.99 * r * x"))
    planned = work.run(scores, "-n", config=config)
    assert "trajectory 1" in planned and "lyapunov 1" in planned
