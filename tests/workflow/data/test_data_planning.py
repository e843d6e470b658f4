import pytest

from planning import reading
from planning.datasets import Datasets
from planning.digest import file_digest
from qrcflow import QrcflowError


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("y\n1\n2\n")


def scores(**entry):
    config = reading.load({"datasets": {"a": {"path": "a.csv"} | entry}})
    return Datasets(config).datasets["a"].scores


def test_values_that_arrive_as_text_plan_the_same_jobs():
    typed = scores(train=150, time=False, day_first=True, settings={"circuit.span": [0.1, 1]})
    text = scores(
        train="150", time="false", day_first="true", settings={"circuit.span": ["1e-1", "1"]}
    )
    assert text.recipe == typed.recipe != scores().recipe


def test_the_jobs_that_run_a_reservoir_for_each_seed_are_planned_as_the_longest():
    plan = scores()
    seconds = {job.settings["model"]: job.needs().seconds for job in plan.inputs["evaluations"]}
    forecast = plan.inputs["forecast"][0]
    refit = forecast.needs().seconds + forecast.inputs["model"][0].needs().seconds
    assert min(seconds["qrc"], seconds["esn"]) > refit > seconds["linear"]


def test_a_file_on_the_command_line_takes_the_entry_of_its_name_and_is_built_alone():
    config = reading.load({"data": "a.csv", "datasets": {"a": {"horizon": 7}, "b": {"path": "b"}}})
    datasets = Datasets(config)
    assert datasets.wanted == ["a"]
    assert datasets.datasets["a"].forecast.settings["horizon"] == 7


def test_editing_what_a_reservoir_imports_changes_the_fingerprint(tmp_path):
    (tmp_path / "mine.py").write_text("from sizes import UNITS\n")
    fingerprints = set()
    for units in (10, 20):
        (tmp_path / "sizes.py").write_text(f"UNITS = {units}\n")
        file_digest.cache_clear()  # A run reads each file once.
        fingerprints.add(scores(reservoir="mine.py:features").fingerprint)
    assert len(fingerprints) == 2


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"path": "absent.csv"}, "absent.csv: cannot be read: No such file"),
        ({"missing": "guess"}, 'datasets.a.missing is "guess"'),
        ({"train": 1.5}, "datasets.a.train is 1.5"),
        ({"horizn": 5}, "Did you mean 'datasets.a.horizon'"),
        ({"model": "custom"}, "needs config key datasets.a.reservoir"),
        ({"reservoir": "nowhere:f"}, "module nowhere is neither"),
        ({"features": {"variable": "p"}}, "datasets.a.features.path is missing"),
        ({"settings": {"esn.leak": 3}}, "esn.leak is 3"),
    ],
)
def test_a_bad_entry_is_refused_before_any_job(entry, message):
    with pytest.raises(QrcflowError, match=message):
        scores(**entry)
