"""No setting is ignored in silence."""

import re
import subprocess
import sys

import h5py
import numpy as np
import pytest

from harness import Workdir
from planning import exports
from planning.datasets import Datasets
from planning.plan import Plan
from planning.reading import load, set_by_user
from qrcflow import QrcflowError
from qrcflow.readouts.linear.factorization import windowed

SHORT = {"l96": {"spinup": 300, "train_samples": 60, "test_samples": 20}}


def scores(given, variant="default", **entry):
    study = {"task": "l96", "sizes": [4], "models": ["qrc"], "metrics": ["teacher_mse"]} | entry
    config = load(given | {"studies": {"mine": study}})
    return Plan(config, set_by_user(config, {})).study(variant, "mine").scores


@pytest.mark.parametrize(
    ("entry", "key", "values", "cause"),
    [
        ({"task": "working"}, "readout.alpha", [1, 2], "tasks.working.readout.alphas"),
        ({"task": "working", "metrics": ["kappa"]}, "readout.alpha", [1, 2], "readout.alphas"),
        ({"models": ["qrc_tuned"]}, "circuit.layers", [1, 2], "qrc_tuned.search.circuit.layers"),
        ({"models": ["qrc_ideal"]}, "measurement.shots", [9], "models.qrc_ideal.measurement.shots"),
        ({"models": ["esn"]}, "circuit.layers", [1, 2], "no model or metric"),
        ({"models": ["mlp"]}, "readout.scaling", ["standard"], "no model or metric"),
        ({"metrics": ["kappa"]}, "readout.target", ["delta"], "no model or metric"),
        ({"task": "attractor"}, "l96.train_steps", [99], "tasks.attractor.l96.stride"),
        ({}, "circuit.margin", [0, 1], "by circuit.scaling"),
        ({}, "readout.validation", [0.1, 0.3], "no model or metric"),
        ({}, "tuning.budget", [1, 2], "no model or metric"),
        ({}, "swe.grid", [8, 16], "no model or metric"),
    ],
)
def test_a_sweep_without_effect_is_refused_with_its_cause(entry, key, values, cause):
    with pytest.raises(QrcflowError, match=f"sweep.{key} would change no result.*{cause}"):
        scores({}, sweep={key: values}, **entry).needs()


@pytest.mark.parametrize(
    ("given", "entry", "message"),
    [
        ({"readout": {"window": 7}}, {"task": "working"}, "where tasks.working.readout.window"),
        ({"readout": {"alpha": 7}}, {"task": "working"}, "tasks.working.readout.alphas is set"),
        ({"circuit": {"coupling": 1}}, {"variant": "published"}, "variants.published.circuit"),
        ({"circuit": {"margin": 1}}, {}, "where circuit.scaling is per_state"),
        ({"measurement": {"shots": 9}}, {"models": ["qrc", "qrc_ideal"]}, "models.qrc_ideal"),
        ({"circuit": {"layers": 9}}, {"models": ["qrc_tuned"]}, "qrc_tuned.search.circuit.layers"),
        ({"l96": {"sizes": [9]}}, {}, "l96.sizes has no effect where studies.mine.sizes"),
        ({"models": {"qrc": {"esn": {"leak": 1}}}}, {}, "models.qrc.esn.leak has no effect"),
        ({"models": {"qrc": {"search": {"esn.leak": [1]}}}}, {}, "qrc.search.esn.leak has no"),
        ({}, {"compare": {"qrc": ["esn"]}}, "compare.qrc names esn, which the study does not run"),
        ({"circuit": {"qubits": 2}}, {}, "qrc has no qubit for component 2, 3"),
        ({}, {"models": ["qrc", "mean"], "metrics": ["kappa"]}, "kappa does not apply to mean"),
    ],
)
def test_a_setting_that_is_shadowed_is_said_to_be(given, entry, message):
    (said,) = set(scores(given, **entry).messages())
    assert message in said


def test_only_components_that_no_qubit_reads_are_said_to_have_none():
    lines = {"task": "digit_lines", "metrics": ["accuracy"]}
    assert not list(scores({}, **lines, sizes=[8]).messages())
    (said,) = set(scores({}, **lines, sizes=[6]).messages())
    assert "no qubit for component 6, 7, counted from 0" in said
    assert not list(scores({}, set={"circuit": {"qubits": 2}, "inputs": {"history": 3}}).messages())


def test_two_models_cannot_share_a_label():
    study = {"task": "l96", "models": ["qrc", "esn"], "metrics": ["teacher_mse"]}
    plan = Plan(load({"studies": {"mine": study | {"labels": {"qrc": "ours", "esn": "ours"}}}}))
    with pytest.raises(QrcflowError, match="labels has 'ours' twice"):
        plan.table("default", "mine")


def test_an_export_says_what_it_cannot_honour():
    models = {"mirrored": {"features": {"kind": "qrc"}, "inputs": {"symmetric": True}}}
    plan = Plan(load({"models": models}))
    (said,) = exports.qasm(plan, "default", "l96", "4", "qrc_tuned", "0").messages()
    assert "first values of its search" in said
    for size, model, cause in [("4", "mirrored", "inputs.symmetric"), ("2", "qrc", "the size")]:
        with pytest.raises(QrcflowError, match=cause):
            exports.qasm(plan, "default", "l96", size, model, "0")


def test_settings_that_take_effect_get_no_warning():
    given = {"readout": {"window": 3}, "swe": {"grid": 8}, "circuit": {"layers": 4}}
    assert list(scores(given, task="working", models=["qrc", "esn"]).messages()) == []
    plan = Plan(config := load({}), set_by_user(config, {}))
    said = [
        m for name in plan.study_names("default") for m in plan.scores("default", name).messages()
    ]
    assert [message for message in said if message.startswith("Warning")] == []


def test_the_reproduction_starts_without_a_warning():
    plan = Plan(config := load({}), set_by_user(config, {}))
    said = [m for job in plan.reproduction().inputs["scores"] for m in job.messages()]
    assert [message for message in said if message.startswith("Warning")] == []


def test_settings_that_do_not_reach_a_dataset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("1\n2\n")
    entry = {"models": ["linear"], "settings": {"esn.leak": 1}}
    config = load({"data": "a.csv", "dataset": entry, "circuit": {"layers": 3}})
    said = Datasets(config, set_by_user(config, {})).datasets["a"].tuning("linear").messages()
    assert [re.search(r"\w+\.\w+", line)[0] for line in said] == ["circuit.layers", "esn.leak"]


def test_the_command_takes_dotted_keys_and_warns_before_any_job(tmp_path):
    command = [sys.executable, "-c", "from qrcflow.cli import main; main()"]
    command += ["figures/l96_mse.pdf", "figures/published/l96_mse.pdf", "-n"]
    command += ["--config", "readout.alpha=0.1", "l96.sizes=[4]", "circuit.coupling=0.5"]
    command += ["--config", "variant=published", "readout.window=2", "--printshellcmds"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    printed = done.stdout + done.stderr
    assert '"alpha":0.1' in printed and '"window":2' in printed and "l96/5" not in printed
    assert "circuit.coupling has no effect where variants.published.circuit.coupling" in printed
    assert printed.count("Warning: variant=published") == 1


def test_kappa_at_the_alpha_used_and_the_tables_notes(tmp_path):
    study = {"task": "working", "sizes": [4], "models": ["qrc", "linear", "persistence"]}
    study |= {"sweep": {"circuit.layers": [1, 2]}, "metrics": ["kappa", "alpha"]}
    plain = {"readout": {"scaling": "none", "intercept": False}, "circuit": {"backend": "numba"}}
    config = {"tasks": {"working": SHORT | plain}, "studies": {"mine": study}, "seeds": [0]}
    work = Workdir(tmp_path)
    work.run("results/default/tables/mine.md", "figures/mine.svg", config=config)
    rows = work.rows("results/default/scores/mine.csv")
    found = {
        r["metric"]: float(r["value"]) for r in rows if (r["model"], r["layers"]) == ("qrc", "1")
    }
    with h5py.File(tmp_path / "results/default/features/working/4/qrc+circuit.layers~1.h5") as file:
        values = np.linalg.svd(windowed(file["features"][0, :59], 3), compute_uv=False)
    assert found["alpha"] != 1
    assert found["kappa"] == pytest.approx(
        (values[0] ** 2 + found["alpha"]) / (values[-1] ** 2 + found["alpha"])
    )
    table = (tmp_path / "results/default/tables/mine.md").read_text()
    assert "linear is a reference: it does not depend on layers" in table
    assert "condition number κ does not apply to persistence" in table
    assert "(reference)" in (tmp_path / "figures/mine.svg").read_text()
