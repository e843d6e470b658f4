"""Where a job's process comes from."""

import sys

import pytest
from operating import call

from harness import ROOT, Workdir

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its jobs")

TELLING = """
import sys
from pathlib import Path

def features(series):
    Path("started_as").write_text(" ".join(sys.orig_argv))
    return series
"""
CONFIG = {
    "models": {"telling": {"features": {"kind": "telling.py:features"}}},
    "studies": {"own": {"task": "l96", "sizes": [4], "models": ["telling"], "metrics": ["kappa"]}},
}


def test_local_jobs_are_forked_and_the_socket_is_removed(tmp_path):
    (tmp_path / "telling.py").write_text(TELLING)
    Workdir(tmp_path).run("results/default/scores/own.csv", config=CONFIG)
    assert "--serve" in (tmp_path / "started_as").read_text()
    assert not list(tmp_path.glob(".snakemake/qrcflow/workers-*"))


def test_jobs_follow_a_workdir_that_is_set_after_our_rules(tmp_path):
    (tmp_path / "Snakefile").write_text(f"include: '{ROOT / 'Snakefile'}'\nworkdir: 'later'\n")
    target = "results/default/trajectory/l96/5.h5"
    call(sys.executable, "-m", "snakemake", target, "--cores", "1", cwd=tmp_path)
    assert (tmp_path / "later" / target).is_file()
    assert not (tmp_path / "results").exists()
