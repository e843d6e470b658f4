"""Follows each tutorial as a reader would: saves its files, and runs its commands as written.

A config.yaml in the folder makes the runs small. With QRCFLOW_REDRAW=1 they have their full size,
and their figures replace the tutorials' pictures.
"""

import os
import re
import shutil
import subprocess
import sysconfig

import pytest
import yaml

from harness import ROOT, SMALL, Workdir
from qrcflow.core.nested import overlay

pytestmark = pytest.mark.slow

TUTORIALS = ROOT / "docs/tutorials"
REDRAW = bool(os.environ.get("QRCFLOW_REDRAW"))
QUICK = overlay(
    SMALL, {"l96": {"sizes": [5]}, "dataset": {"budget": 2, "models": ["qrc", "linear"]}}
)
BLOCK = re.compile(r"(?:as\s`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(name, path):
    """The folder afterwards, and what each block of commands printed."""
    page, printed = (TUTORIALS / f"{name}.md").read_text(encoding="utf-8"), []
    if not REDRAW:
        (path / "config.yaml").write_text(yaml.safe_dump(QUICK))
    shell = os.environ | {"PATH": f"{sysconfig.get_path('scripts')}:{os.defpath}", "PYTHONPATH": ""}
    for file, language, text in BLOCK.findall(page):
        assert bool(file) != (language == "sh"), f"Neither saved nor run: {text}"
        if file:
            (path / file).write_text(text, encoding="utf-8")
            continue
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run(["bash", "-ec", text], cwd=path, env=shell, **pipes)
        assert done.returncode == 0, text + done.stdout[-6000:]
        printed.append(done.stdout)
    for picture in re.findall(rf'<img src="{name}/([^"]+)"', page):
        assert (path / picture).is_file(), f"No command makes {picture}"
        if REDRAW:
            (TUTORIALS / name / picture).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path / picture, TUTORIALS / name / picture)
        assert (TUTORIALS / name / picture).is_file()
    return Workdir(path), printed


def first_score(folder, scores, **wanted):
    return next(float(row["value"]) for row in folder.rows(scores) if wanted.items() <= row.items())


def test_the_paper(tmp_path):
    folder, _ = follow("paper", tmp_path)

    def gap(variant):
        scores = f"results/{variant}/scores/conditioning.csv"
        return first_score(folder, scores, model="esn") / first_score(folder, scores, model="qrc")

    assert gap("default") > 100 > 5 > gap("scaled")
    assert (tmp_path / "report.html").is_file()


def test_a_reservoir_of_ones_own(tmp_path):
    folder, printed = follow("reservoir", tmp_path)
    assert "Your reservoir" in printed[0] and "the rivals had more" in printed[0]
    scores = "results/compare/features/scores.csv"
    errors = [first_score(folder, scores, model=name) for name in ("yours", "linear")]
    assert errors[0] < errors[1] / 10
    assert "Beats the linear model: True" in printed[1] and "rivals had more" not in printed[1]


def test_a_series_of_ones_own(tmp_path):
    folder, printed = follow("forecast", tmp_path)
    assert "2024-06-25" in printed[-1], "The seventh day after the 900 of the file"
    assert folder.rows("results/data/counts/forecast.csv")[0]["day"] == "2024-06-19"


def test_a_circuit_of_ones_own(tmp_path):
    folder, printed = follow("circuit", tmp_path)
    errors = {
        name: first_score(folder, "simulated/scores.csv", model=name, metric="nmse")
        for name in ("exact", "noisy", "linear")
    }
    assert errors["exact"] < errors["noisy"] < errors["linear"] / 5
    assert len(list(tmp_path.glob("circuits/*.qasm"))) == 900
    assert float(re.search(r"simulation: ([\d.]+)", printed[1])[1]) < 5 / 2000**0.5


def test_a_phase_diagram(tmp_path):
    folder, _ = follow("phases", tmp_path)
    rows = folder.rows("results/default/scores/phases.csv")

    def capacity(model, field):
        wanted = {"model": model, "metric": "total_capacity", "field": field}
        return next(float(row["value"]) for row in rows if wanted.items() <= row.items())

    assert capacity("clean", "10") > 2 * capacity("clean", "0.01")
    assert capacity("clean", "10") > 2 * capacity("disordered", "10")
