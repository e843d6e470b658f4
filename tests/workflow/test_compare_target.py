"""The target `compare` cuts the library's steps into jobs, and must give its very numbers."""

import runpy

import numpy as np
import pandas as pd
import pytest

from harness import Workdir
from qrcflow import compare, read_series

SOURCE = """
import numpy as np

def features(series, seed, gain=1.0):
    weights = np.random.default_rng(seed).normal(size=(series.shape[1], 9))
    return np.tanh(gain * series @ weights + 1)

features.search = {"gain": [1.0, 0.3]}
"""
BASE = {"reservoir": "mine.py:features", "seeds": [3, 1, 2], "compare": {"budget": 3}}
RESULTS = "results/compare/features"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    x = np.sin(np.arange(150) / 3) + np.random.default_rng(0).normal(0, 0.1, 150)
    pd.DataFrame({"x": x, "y": x**2}).to_csv(tmp_path / "wave.csv", index=False)
    return Workdir(tmp_path)


def assert_same_as_the_library(folder, on, **more):
    features = runpy.run_path(folder.path / "mine.py")["features"]
    expected = compare(features, on, seeds=BASE["seeds"], budget=3, **more)
    found = pd.read_csv(folder.path / RESULTS / "scores.csv", float_precision="round_trip")
    pd.testing.assert_frame_equal(found, expected.scores, check_exact=True)
    return expected


@pytest.mark.slow
def test_on_a_file_and_an_edit_reruns_only_what_depends_on_it(folder):
    printed = folder.run("compare", "--config", "data=wave.csv", base=BASE)
    expected = assert_same_as_the_library(folder, read_series(folder.path / "wave.csv"))
    assert expected.verdict.partition("\n\n")[2] in printed
    assert "Your reservoir" in (folder.path / RESULTS / "verdict.md").read_text()
    (folder.path / "mine.py").write_text(SOURCE.replace("9", "8"))
    rebuilt = folder.rebuilt("compare", "--config", "data=wave.csv", base=BASE)
    models = {name.split("/")[-1] for name in rebuilt if name.endswith(".h5")}
    assert models == {"yours.h5", "esn.h5", "fourier.h5"}


@pytest.mark.slow
@pytest.mark.parametrize("has_words", [False, True])
def test_with_a_target(folder, has_words):
    table = pd.read_csv(folder.path / "wave.csv", float_precision="round_trip")
    if has_words:
        table["y"] = np.where(table.y > 0.5, "high", "low")
    table.to_csv(folder.path / "wave.csv", index=False)
    folder.run("compare", base=BASE, config={"data": "wave.csv", "compare": {"target": "y"}})
    scores = assert_same_as_the_library(folder, table, target="y").scores
    assert ("accuracy" in set(scores.metric)) == has_words


@pytest.mark.slow
def test_on_the_sequences_of_a_long_table(folder):
    rng = np.random.default_rng(0)
    labels = rng.choice(["low", "high"], 60)
    sequences = [rng.normal(each == "high", 1, (rng.integers(3, 7), 1)).round(3) for each in labels]
    rows = [(f"r{k}", v, labels[k]) for k, each in enumerate(sequences) for v in each[:, 0]]
    pd.DataFrame(rows, columns=["run", "v", "y"]).to_csv(folder.path / "long.csv", index=False)
    config = {"data": "long.csv", "compare": {"target": "y", "sequences": True}}
    assert "needs compare.target and" in folder.run("compare", base=BASE, config=config, ok=False)
    folder.run("compare", base=BASE, config=config | {"dataset": {"groups": "run"}})
    assert_same_as_the_library(folder, sequences, target=labels)


@pytest.mark.slow
def test_on_tasks(folder):
    folder.run("compare", base=BASE, config={"compare": {"tasks": ["narma", "l96"]}})
    assert assert_same_as_the_library(folder, ["narma", "l96"]).scores.columns[0] == "task"


@pytest.mark.slow
def test_on_a_users_own_map(folder):
    (folder.path / "system.py").write_text("def step(x, r):\n    return r * x * (1 - x)\n")
    own = {"start": [0.3], "options": {"r": 4.0}, "train_samples": 100, "test_samples": 50}
    config = {"equations": own | {"map": "system.py:step"}}
    printed = folder.run("compare", base=BASE, config=config)
    expected = assert_same_as_the_library(folder, own | {"map": lambda x, r: r * x * (1 - x)})
    assert expected.verdict.partition("\n")[0] in printed
    assert "Lyapunov exponent is 0.69" in printed, "ln 2"
    (folder.path / "system.py").write_text("def step(x, r):\n    return 0.8 * r * x * (1 - x)\n")
    assert "shows no chaos" in folder.run("compare", base=BASE, config=config)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"reservoir": None}, "There is no reservoir to compare"),
        ({"reservoir": "absent.py:f"}, "absent.py: cannot be read"),
        ({"reservoir": "esm"}, "Did you mean 'esn'"),
        ({"compare": {"tasks": ["nrama"]}}, "Did you mean 'narma'"),
    ],
)
def test_a_bad_request_is_refused_before_any_job(folder, config, message):
    assert message in folder.run("compare", "-n", base=BASE, config=config, ok=False)


def test_a_setting_that_it_does_not_read_is_named(folder):
    config = {"data": "wave.csv", "esn": {"leak": 0.5}, "dataset": {"horizon": 5}}
    printed = folder.run("compare", "-n", base=BASE, config=config)
    assert "esn.leak has no effect" in printed and "dataset.horizon has no effect" in printed
