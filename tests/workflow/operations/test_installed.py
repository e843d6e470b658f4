"""The wheel and a git URL, installed outside the checkout.

The new environment borrows its dependencies from this one. If QRCFLOW_TEST_PYTHON names an
interpreter, it is made with that instead, and pip downloads them.
"""

import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml
from operating import TINY, call

from harness import ROOT, Workdir, copy_project

CLEAN_PYTHON = os.environ.get("QRCFLOW_TEST_PYTHON")
PIP = (sys.executable, "-m", "pip", "--quiet")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def source(route, tmp_path):
    project = copy_project(tmp_path / "source")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, project)
    if route == "wheel":
        call(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, project)
        return next(tmp_path.glob("qrcflow-*.whl"))
    git = ("git", "-C", project, "-c", "user.name=Test", "-c", "user.email=test@example.org")
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Copy"]):
        call(*git, *command)
    return f"git+{project.as_uri()}"


def install(requirement, environment):
    call(CLEAN_PYTHON or sys.executable, "-m", "venv", "--without-pip", environment)
    if not CLEAN_PYTHON:
        site = next(environment.glob("lib/python*/site-packages"))
        (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = () if CLEAN_PYTHON else (*OFFLINE, "--ignore-installed")
    call(*PIP, "--python", environment / "bin/python", "install", *options, requirement)


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_installed_command_builds_a_figure_in_the_current_folder(route, tmp_path):
    environment, work = tmp_path / "environment", tmp_path / "my work"
    install(source(route, tmp_path), environment)
    shutil.rmtree(tmp_path / "source")
    work.mkdir()

    def qrcflow(*arguments, ok=True):
        shell = os.environ | {"PATH": os.defpath, "PYTHONPATH": ""}
        return call(environment / "bin/qrcflow", *arguments, ok=ok, cwd=work, env=shell)

    assert "figures/NAME.pdf" in qrcflow("--help")
    qrcflow("init")
    assert (work / "config.yaml").read_bytes() == (ROOT / "config.yaml").read_bytes()
    (work / "config.yaml").write_text(yaml.safe_dump(TINY))
    assert "exists already" in qrcflow("init", ok=False)

    output = qrcflow("figures/conditioning.pdf", "--cores", "2")
    assert "Made in " in output
    assert f"Snakefile: {environment}" in next(work.glob(".snakemake/log/*")).read_text()
    assert (work / "figures/conditioning.pdf").read_bytes().startswith(b"%PDF")
    assert {path.name for path in work.glob("results/default/trajectory/l96/*")} == {"4.h5"}
    qrcflow("figures/conditioning.pdf", "--report", "report.html")
    assert "slurm" in qrcflow("reproduction", "--profile", "slurm", "--dry-run", "--quiet")


def test_help_lists_every_named_target(tmp_path):
    listing = Workdir(tmp_path).run("--list-target-rules")
    targets = re.findall(r"^(\w+) \(", listing, re.MULTILINE)
    text = call(Path(sys.executable).with_name("qrcflow"), "--help")
    assert "paper" in targets
    assert [name for name in targets if f"\n  {name} " not in text and "_page" not in name] == []
