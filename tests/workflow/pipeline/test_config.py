import pickle
import re

import pytest

from defaults import DEFAULTS
from harness import ROOT, Workdir
from planning import reference
from planning.plan import Plan
from planning.reading import load, shipped
from qrcflow import QrcflowError
from qrcflow.core.nested import flatten
from qrcflow.models import schema
from qrcflow.models.catalogue import read_yaml


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"readout": {"alpah": 1}}, "key 'readout.alpah'. Did you mean 'readout.alpha'?"),
        ({"coupling": 1}, "Did you mean 'circuit.coupling'?"),
        ({"variants": {"v": {"swe": {"grdi": 8}}}}, "Did you mean 'variants.v.swe.grid'?"),
        ({"studies": {"l96": {"sweep": {"esn.lek": [1]}}}}, "sweep.esn.leak'?"),
        (
            {"studies": {"l96": {"models": ["qrd"]}}},
            "model 'qrd' in studies.l96. Did you mean 'qrc'?",
        ),
        ({"studies": {"new": {"task": "l96"}}}, "studies.new.models is missing"),
        ({"readout": {"alpha": -1}}, "readout.alpha is -1; it must be a number, above 0."),
        ({"readout": {"alpha": float("nan")}}, "readout.alpha"),
        ({"readout": {"window": 2.5}}, "a whole number, at least 1"),
        ({"readout": {"window": True}}, "a whole number, at least 1"),
        ({"readout": 3}, "readout is 3; it must hold keys and values"),
        ({"esn": {"leak": 2}}, "above 0 and at most 1"),
        ({"circuit": {"backend": "gpu"}}, "one of qsim, numba, cirq"),
        ({"seeds": []}, "a non-empty list"),
        ({"seeds": [1, 1]}, "different values"),
        ({"l96": {"sizes": [3]}}, "at least 4"),
        ({"variants": {"a/b": {}}}, "a name of letters"),
        ({"variants": {"default": {}}}, "that name is taken"),
    ],
)
def test_bad_config_names_the_key(config, message):
    with pytest.raises(QrcflowError, match=re.escape(message)):
        load(config)


def test_text_becomes_what_it_spells():
    given = {"readout": {"alpha": "1e-3", "directions": "null"}, "circuit": {"ring": "True"}}
    config = load(given | {"seeds": ["3", 4.0], "measurement": {"shots": "1e4"}})
    assert (config["readout"]["alpha"], config["readout"]["directions"]) == (0.001, None)
    assert (config["circuit"]["ring"], repr(config["seeds"])) == (True, "[3, 4]")
    assert repr(config["measurement"]["shots"]) == "10000"


@pytest.mark.parametrize(
    ("study", "config", "message"),
    [
        ("l96", {"readout": {"window": 50}}, "readout.window is 50; it must be at most 49"),
        ("l96", {"readout": {"target": "residual"}}, "l96 has no linear core"),
        ("l96", {"circuit": {"order": [0, 5]}}, "components 0 to 4"),
        ("l96", {"inputs": {"delays": 60}}, "the first 63 of 50 training samples"),
        ("l96", {"l96": {"train_samples": 400}}, "at most l96.train_steps (300)"),
        ("l96", {"studies": {"l96": {"sizes": [2]}}}, "studies.l96.sizes is 2"),
        ("block_a", {"swe": {"modes": [40]}}, "swe.modes is 40"),
        ("block_a", {"swe": {"snapshots": 100}}, "swe.train_snapshots is 210"),
    ],
)
def test_settings_that_disagree(study, config, message):
    plan = Plan(load(config))
    with pytest.raises(QrcflowError, match=re.escape(message)):
        plan.register([plan.study("default", study).scores])
        for job in reversed(plan.jobs.values()):
            job.needs()


def test_config_yaml_shows_the_defaults_and_changes_none():
    assert shipped() == DEFAULTS | {"variants": {}}


def test_every_settings_class_can_be_pickled():
    """A fitted Forecaster holds them."""
    sections = [section() for section in schema.sections()]
    assert pickle.loads(pickle.dumps(sections)) == sections


def test_the_reference_page_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), reference.__doc__


def test_a_whole_config_of_the_first_release_is_read_as_it_was_written():
    old = read_yaml(ROOT / "tests/workflow/operations/stored/1/config.yaml")
    config = load(old)
    assert flatten(old).keys() <= flatten(config).keys()
    assert config["tasks"]["working"]["readout"]["alphas"][0] == 1e-13
    for name in old["studies"]:
        Plan(config).study("default", name).scores.needs()


def test_a_dotted_key_in_a_file_means_the_nested_one():
    dotted = {"readout.alpha": 3, "studies": {"l96": {"sweep": {"esn": {"leak": [1]}}}}}
    nested = {"readout": {"alpha": 3}, "studies": {"l96": {"sweep": {"esn.leak": [1]}}}}
    assert load(dotted) == load(nested) != DEFAULTS


def test_a_path_stands_for_one_job():
    plan, seen = Plan(DEFAULTS), {}
    waiting = [plan.study("default", name).statistics for name in plan.study_names("default")]
    while waiting:
        job = waiting.pop()
        assert seen.setdefault(job.path, job.recipe) == job.recipe
        waiting += job.upstream
    assert all(("features" in path) == ("/features/" in path) for path in seen)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--config", "readout={alpha: -1e-3}"], "readout.alpha is -0.001"),
        (["figures/conditoning.pdf"], "Did you mean 'conditioning'?"),
        (["figures/conditioning.pdf", "--config", "l96={sizes: [5, 40]}"], "would need"),
    ],
)
def test_snakemake_refuses_before_any_job(tmp_path, arguments, message):
    work = Workdir(tmp_path)
    assert message in work.run(*arguments, ok=False).splitlines()[-1]
    assert not work.stamps()


def test_an_unstable_solver_stops_with_the_setting(tmp_path):
    printed = Workdir(tmp_path).run(
        "results/default/trajectory/l96/4.h5", config={"l96": {"dt": 0.9}}, ok=False
    )
    assert "Lower l96.dt, now 0.9" in printed
    assert not (tmp_path / "results/default/trajectory/l96/4.h5").exists()


def test_alpha_reaches_only_the_jobs_that_read_it():
    def recipes(alpha):
        plan = Plan(load({"readout": {"alpha": alpha}}))
        plan.register([plan.study("default", "baselines").scores])
        return {path: job.recipe for path, job in plan.jobs.items()}

    before, after = recipes(1), recipes(2)
    changed = {path.rpartition("/")[2] for path in before if before[path] != after[path]}
    models = ["qrc", "esn", "linear", "fourier", "polynomial", "mlp"]
    assert changed == {f"{name}.h5" for name in [*models, "baselines"]}
