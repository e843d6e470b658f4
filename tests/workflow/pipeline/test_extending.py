"""What a newcomer adds: one file for each new thing, a reservoir of their own, or a rule."""

import h5py
import numpy as np
import pytest

from harness import ROOT, Workdir, copy_project
from planning.imports import imported_names
from planning.user_files import reservoir_files

NEW_FILES = {
    "reservoirs/powers.py": """
from dataclasses import dataclass
import numpy as np
from qrcflow.core.settings import Count, Section
from qrcflow.reservoirs import Cost, Memoryless

@dataclass(frozen=True)
class Powers(Section):
    KEY = "powers"
    highest: Count = 1

SETTINGS = (Powers,)

def cost(settings, components):
    return Cost(components * (settings[Powers].highest + 1))

def build(settings, train, seed):
    return Memoryless(lambda x: x ** np.arange(settings[Powers].highest + 1))
""",
    "tasks/systems/logistic.py": """
from dataclasses import dataclass
import numpy as np
from qrcflow.tasks.dynamics import Map, Sampling

@dataclass(frozen=True)
class Parameters(Sampling):
    KEY = "logistic"
    rate: float = 3.9
    perturbation: float = 0.0

class Logistic(Map):
    title, section, allowed_sizes = "Logistic map", Parameters, range(1, 2)

    def start(self):
        return np.array([0.3])

    def step(self):
        return lambda x: self.own.rate * x * (1 - x)

SYSTEM = Logistic
""",
    "metrics/worst.py": """
import numpy as np
from qrcflow.metrics import Metric

METRICS = [Metric("worst", "largest error", lambda p: np.abs(p.teacher_forced - p.truth).max())]
""",
}
MINE = """
import math, helper

def features(series, seed, qubits, gain=1.0):
    return helper.scaled(series, gain * (seed + 1) * qubits)
"""


def test_a_reservoir_a_system_a_metric_and_their_settings_are_one_file_each(tmp_path):
    project = copy_project(tmp_path / "project")
    for name, text in NEW_FILES.items():
        (project / "src/qrcflow" / name).write_text(text)
    study = {"task": "map", "models": ["powers"], "sweep": {"powers.highest": [1, 2]}}
    config = {
        "tasks": {"map": {"system": "logistic", "readout": {"window": 1, "alpha": 1e-14}}},
        "models": {"powers": {"features": {"kind": "powers"}}},
        "studies": {"new": study | {"metrics": ["worst", "lyapunov"]}},
        "logistic": {"rate": 4},
        "lyapunov": {"duration": 20000},
        "seeds": [0],
    }
    work = Workdir(tmp_path / "work", project)
    work.run("figures/new.pdf", config=config)
    found = {
        (row["metric"], row["highest"]): float(row["value"])
        for row in work.rows("results/default/scores/new.csv")
    }
    assert found["worst", "2"] < 1e-9 < 0.1 < found["worst", "1"]
    assert found["lyapunov", "1"] == pytest.approx(np.log(2), abs=0.01)
    refusal = work.run("-n", config=config | {"powers": {"highest": 0}}, ok=False)
    assert "powers.highest is 0; it must be a whole number, at least 1" in refusal


def test_a_users_reservoir_is_a_model_of_any_study(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "helper.py").write_text("def scaled(x, factor):\n    return factor * x\n")
    mine = {"features": {"kind": "mine.py:features"}}
    study = {"task": "l96", "sizes": [4], "models": ["mine", "tuned", "linear"]}
    study |= {"metrics": ["kappa", "rollout_mse"], "sweep": {"features.options.gain": [0.5, 2]}}
    tuned = mine | {"search": {"features.options.gain": [1e-9, 1]}}
    config = {"models": {"mine": mine, "tuned": tuned}, "studies": {"own": study}}
    config["l96"] = {"spinup": 500, "stride": 1}
    work, target = Workdir(tmp_path), "results/default/scores/own.csv"
    work.run(target, config=config)
    results = tmp_path / "results/default"
    (stored,) = results.glob("features/l96/4/features-*gain~0.5.h5")
    with h5py.File(stored) as file, h5py.File(results / "trajectory/l96/4.h5") as series:
        np.testing.assert_array_equal(file["features"][1], 0.5 * 2 * 4 * series["series"][0])
    (stored,) = results.glob("tuning/l96/4/tuned*.h5")
    with h5py.File(stored) as file:
        assert b'"gain": 1}' in file["chosen"][0]
    assert {row["metric"] for row in work.rows(target) if row["model"] == "mine"} == {
        "kappa",
        "rollout_mse",
    }

    (tmp_path / "helper.py").write_text("def scaled(x, factor):\n    return factor * x / 2\n")
    rebuilt = work.rebuilt(target, config=config)
    assert len(rebuilt) == 9
    assert not [
        name for name in rebuilt if "linear" in name or "identity" in name or "traj" in name
    ]


def test_a_rule_of_ones_own_on_our_features(tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    (project / "Snakefile").write_text(f"""
include: {str(ROOT / "Snakefile")!r}

rule width:
    input: "results/default/features/l96/{{size}}/esn.h5"
    output: "width_{{size}}.txt"
    run:
        import h5py
        open(output[0], "w").write(str(h5py.File(input[0])["features"].shape))
""")
    Workdir(tmp_path, project).run("width_4.txt", "--cores", "1")
    assert (tmp_path / "width_4.txt").read_text() == "(2, 70, 16)"


@pytest.mark.parametrize(
    ("source", "wanted"),
    [
        ("import math, helper as h", {"math", "helper"}),
        ("if x: import a; import b.c", {"a", "b.c"}),
        ("def f():\n try: pass\n except E: from a import (\n b)", {"a", "a.b"}),
        ("from . import a\nfrom ..b import c", {"p.q", "p.q.a", "p.b", "p.b.c"}),
        ("importlib.import_module('a')", {"a"}),
        ('"""\nimport a\n"""', set()),
        ("import (", set()),
    ],
)
def test_imports_are_found_in_every_form(source, wanted):
    assert set(imported_names(source.encode(), "p.q")) == wanted


def test_the_files_of_a_package_with_relative_imports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab").mkdir()
    files = {"lab/__init__.py": "from . import core", "lab/core.py": "import sizes", "sizes.py": ""}
    for name, text in (files | {"other.py": "from . import sizes"}).items():
        (tmp_path / name).write_text(text)
    assert set(reservoir_files("lab.core:f")) == {tmp_path / name for name in files}
    assert [path.name for path in reservoir_files("other.py:f")] == ["other.py", "sizes.py"]
