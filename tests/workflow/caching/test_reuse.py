"""What is computed, by a reservoir that writes down its calls, and what the user is told."""

import json
import shutil

import pytest

from harness import Workdir

OWN = '''
import warnings
import numpy as np

CALLS = open("calls", "a")  # and never closed, which must lose nothing

def features(series, seed, gain=1):
    """Over 1 MB in all, beyond which Snakemake goes by time stamps unless it is told not to."""
    print(seed, file=CALLS)
    warnings.warn("a word of warning")
    weights = np.random.default_rng(seed).normal(size=(series.shape[1], 1200))
    return np.tanh(gain * 0.1 * series @ weights)
'''
STUDY = {"models": ["own"], "metrics": ["teacher_mse"]}
BASE = {
    "seeds": [0, 1],
    "l96": {"sizes": [4]},
    "models": {"own": {"features": {"kind": "own.py:features", "options": {"gain": 1}}}},
    "tasks": {"other": {"system": "l96", "readout": {"window": 2}}},
    "studies": {"one": STUDY | {"task": "l96"}, "two": STUDY | {"task": "other"}},
}
ONE, TWO = (f"results/default/scores/{name}.csv" for name in ("one", "two"))


class Watched(Workdir):
    def computed(self, *arguments, **config):
        """The seeds for which the reservoir was called."""
        (self.path / "calls").write_text("")
        self.said = self.run(*arguments, "--cores", "1", base=BASE, config=config)
        return sorted(set(map(int, (self.path / "calls").read_text().split())))


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = Watched(tmp_path_factory.mktemp("first"))
    (folder.path / "own.py").write_text(OWN)
    assert folder.computed(ONE) == [0, 1]
    return folder


@pytest.fixture
def folder(first, tmp_path):
    return Watched(shutil.copytree(first.path, tmp_path / "copy"))


def test_a_run_says_little_and_snakemakes_log_says_all(first):
    lines = [line for line in first.said.splitlines()[1:] if "jobs done" not in line]
    assert lines[0] == "Running 4 jobs: trajectory 1, features 1, ridge 1, scores 1"
    assert lines[1].startswith("Warning: a word of warning (results/default/features/")
    assert lines[2].startswith("Made in ")
    assert f"  {ONE}" in lines[3:]
    assert len(lines) == 8
    assert "\x1b" not in first.said
    assert "rule ridge:" in next(first.path.glob(".snakemake/log/*")).read_text()


def test_a_dry_run_says_what_changed_and_what_it_would_make(folder):
    lines = folder.run(ONE, "--dry-run", base=BASE, config={"seeds": [0]}).splitlines()
    assert lines[1:4] == [
        "Changed: seeds: [0, 1] -> [0]",
        "Would run 3 jobs: features 1, ridge 1, scores 1",
        "Would make:",
    ]
    assert f"  {ONE}" in lines[4:]


def test_only_a_new_seed_is_computed_and_the_limit_drops_the_old_files(folder):
    before = folder.rows(ONE)
    assert folder.computed(ONE, seeds=[1, 5, 0], cache_limit_gb=0) == [5]
    assert "Changed: seeds: [0, 1] -> [1, 5, 0]\n" in folder.said
    assert [row for row in folder.rows(ONE) if row["seed"] != "5"] == before[::-1]
    log = (folder.path / "logs/default/ridge/l96/4/own.h5.log").read_text()
    assert "Seeds computed before: [0, 1]" in log
    kept = folder.path.glob(".snakemake/qrcflow/cache/*/*/entry.json")
    assert not any(json.loads(path.read_text())["facts"]["seeds"] == [0, 1] for path in kept)


@pytest.mark.slow
def test_another_label_or_variant_shares_the_file_and_outdates_nothing(tmp_path):
    folder = Watched(tmp_path)
    (tmp_path / "own.py").write_text(OWN)
    folder.computed(ONE)
    assert folder.computed(TWO, ONE.replace("default", "published")) == []
    assert "a word of warning" in folder.said
    files = list(tmp_path.glob("results/*/features/*/4/*.h5"))
    assert len(files) == 3
    assert len({file.stat().st_ino for file in files}) == 1
    (tmp_path / "own.py").write_text(OWN.replace("Over", "More than") + "# A comment.\n")
    assert folder.computed(ONE, TWO) == []
    assert "Nothing to be done" in folder.said


@pytest.mark.slow
def test_an_edit_that_is_taken_back_costs_nothing_unless_it_is_forced(folder):
    before = folder.rows(ONE)
    (folder.path / "own.py").write_text(OWN.replace("0.1 *", "0.2 *"))
    assert folder.computed(ONE) == [0, 1]
    assert "Changed: own.py\n" in folder.said
    assert folder.rows(ONE) != before
    (folder.path / "own.py").write_text(OWN)
    assert folder.computed(ONE) == []
    assert folder.rows(ONE) == before
    assert folder.computed(ONE, "--forcerun", "features") == [0, 1]
    assert folder.computed(ONE, "--forceall", "--no-hooks") == [0, 1]
    shutil.rmtree(folder.path / "results")
    assert folder.computed(ONE) == []


@pytest.mark.slow
def test_nothing_is_kept_of_a_run_whose_code_was_edited_meanwhile(folder):
    editing = OWN.replace("    warnings.warn(", "    open(__file__, 'a').write('#')\n    str(")
    (folder.path / "own.py").write_text(editing)
    entries = set(folder.path.glob(".snakemake/qrcflow/cache/*/*"))
    assert folder.computed(ONE) == [0, 1]
    assert set(folder.path.glob(".snakemake/qrcflow/cache/*/*")) == entries


@pytest.mark.slow
def test_tasks_that_only_sample_a_flow_differently_share_its_lyapunov_exponent(tmp_path):
    changes = {"first": {}, "sampled": {"stride": 3, "spinup": 9}, "finer": {"dt": 0.005}}
    tasks = {name: {"system": "l96", "l96": change} for name, change in changes.items()}
    folder = Workdir(tmp_path)
    studies = {
        name: {"task": name, "models": ["linear"], "metrics": ["lyapunov"]} for name in tasks
    }
    config = {"seeds": [0, 1], "lyapunov": {"duration": 2}, "tasks": tasks, "studies": studies}
    shared = []
    for name in tasks:
        folder.run(f"results/default/lyapunov/{name}/5.h5", config=config)
        log = tmp_path / f"logs/default/lyapunov/{name}/5.h5.log"
        shared.append("Seeds computed before: [0, 1]" in log.read_text())
    assert shared == [False, True, False]

    alone, target = Workdir(tmp_path / "alone"), "results/default/lyapunov/sampled/5.h5"
    alone.run(target, config=config)
    assert (alone.path / target).read_bytes() == (tmp_path / target).read_bytes()


def test_a_mistyped_target_gets_the_nearest(folder):
    said = folder.run(ONE, "studeis", base=BASE, ok=False)
    assert said.splitlines()[-1] == "Error: Unknown target 'studeis'. Did you mean 'studies'?"
