"""The cache joins seeds from different runs, so no seed's numbers may depend on its company."""

import pkgutil

import numpy as np
import pytest

from defaults import DEFAULTS, settings
from harness import Workdir
from qrcflow.core.settings import Seeds
from qrcflow.diagnostics.lyapunov import largest_exponent
from qrcflow.tasks import systems

SHORT = {"spinup": 5, "train_samples": 30, "test_samples": 5, "perturbation": 0.01}
SHORT |= {"snapshots": 4, "train_snapshots": 2}


def load(name, seeds):
    short = {f"{name}.{key}": v for key, v in SHORT.items() if key in DEFAULTS.get(name, ())}
    if name == "equations":
        short |= {"equations.flow": "numpy:sin", "equations.start": [0.1, 0.2]}
    chosen = settings(system=name, seeds=seeds).at(short | {"swe.grid": 12})
    return systems.load(chosen.at({"size": systems.load(chosen).sizes()[0]}))


@pytest.mark.parametrize("name", [each.name for each in pkgutil.iter_modules(systems.__path__)])
def test_a_run_is_the_same_alone(name):
    together, alone = (load(name, seeds) for seeds in ([4, 0, 1], [1]))
    expected, found = together.simulate(), alone.simulate()
    for key, (values, axes, _) in expected.items():
        is_by_seed = axes[:1] == ("run",) and Seeds in together.sections()
        np.testing.assert_array_equal(found[key].values, values[2:] if is_by_seed else values)


def test_an_exponent_is_the_same_alone():
    system = load("l96", [0])
    together, alone = (
        largest_exponent(system.step(), system.start(), system.dt, 5.0, seeds)
        for seeds in ([4, 0, 1], [1])
    )
    assert together[2] == alone[0]


@pytest.mark.slow
def test_every_stage_takes_the_earlier_seeds(tmp_path):
    metrics = ["valid_time", "kappa", "informative", "lyapunov", "spectrum_distance"]
    study = {"task": "henon", "models": ["esn", "linear_tuned"], "metrics": metrics}
    base = {"henon": {"train_samples": 200, "test_samples": 300}, "studies": {"all": study}}
    folder = Workdir(tmp_path)
    for seeds in ([0], [0, 1]):
        folder.run("results/default/scores/all.csv", base=base, config={"seeds": seeds})
    logs = list(tmp_path.glob("logs/default/*/henon/**/*.log"))
    stages = {log.relative_to(tmp_path).parts[2] for log in logs}
    assert stages >= {"features", "ridge", "tuning", "conditioning", "diagnostics", "climate"}
    assert [log for log in logs if "Seeds computed before: [0]" not in log.read_text()] == []
