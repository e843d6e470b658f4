"""./run, on a toy project that has nothing to download."""

import os
import shlex
import shutil
import subprocess
import sys
import time

import pytest
from operating import call, started

from harness import ROOT

PYPROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = """
import pathlib, time, zipfile

def build_editable(folder, config_settings=None, metadata_directory=None):
    pathlib.Path("installing").touch()
    while pathlib.Path("hold").exists():
        time.sleep(0.05)
    name, info = "toy-1-py3-none-any.whl", "toy-1.dist-info"
    with zipfile.ZipFile(f"{folder}/{name}", "w") as wheel:
        wheel.writestr("toy.py", "def main(): print('toy ran')")
        wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\\nName: toy\\nVersion: 1\\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
        wheel.writestr(f"{info}/entry_points.txt", "[console_scripts]\\ntoy = toy:main\\n")
        wheel.writestr(f"{info}/RECORD", "")
    return name
"""
OFFLINE = os.environ | {"PYTHON": sys.executable, "PIP_NO_INDEX": "1"}


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "a checkout"
    (root / "envs").mkdir(parents=True)
    for name in ("run", "envs/build_venv.py"):
        shutil.copy(ROOT / name, root / name)
    (root / "envs/requirements.lock").write_text("pip\n")
    (root / "pyproject.toml").write_text(PYPROJECT)
    (root / "backend.py").write_text(BACKEND)
    return root


def run_toy(root, copies=1):
    """What each of several calls at once said on stderr."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    runs = [subprocess.Popen([root / "run", "toy"], env=OFFLINE, **pipes) for _ in range(copies)]
    outputs, messages = zip(*(run.communicate() for run in runs), strict=True)
    assert set(outputs) == {"toy ran\n"}, messages
    return "".join(messages)


def kill_once_there_is(path, root):
    with started([root / "run", "toy"], env=OFFLINE) as run:
        while not path.exists():
            assert run.poll() is None, run.stdout.read()
            time.sleep(0.01)


@pytest.mark.slow
def test_a_half_built_moved_or_stale_environment_is_never_used(project):
    kill_once_there_is(project / ".venv/bin/python", project)
    assert run_toy(project, copies=2).count("Building") == 1
    assert run_toy(project) == ""

    moved = project.rename(project.with_name("moved"))
    (moved / "installing").unlink()
    (moved / "hold").touch()
    kill_once_there_is(moved / "installing", moved)
    (moved / "hold").unlink()
    run_toy(moved)

    (moved / "envs/requirements.lock").write_text("./missing.whl\n")
    assert "Error: could not build" in call(moved / "run", "toy", ok=False, env=OFFLINE)
    assert not (moved / ".venv/built-from").exists()


def test_snakemake_means_this_project_where_there_is_no_snakefile(project, tmp_path):
    programs = project / ".venv/bin"
    programs.mkdir(parents=True)
    for name in ("python", "snakemake", "qrcflow"):
        (programs / name).write_text(f'#!/bin/sh\necho {name} "$@" in "$PWD"\n')
        (programs / name).chmod(0o755)
    (project / ".venv/built-in").write_text(str(project))
    shutil.copy(project / "envs/requirements.lock", project / ".venv/built-from")
    shutil.copy(project / "pyproject.toml", project / ".venv/built-for")
    (tmp_path / "link").symlink_to("a checkout/run")

    def started_by(*arguments):
        return call(tmp_path / "link", "snakemake", *arguments, cwd=tmp_path)

    assert started_by("paper", "-n") == f"qrcflow paper -n in {tmp_path}\n"
    assert started_by("--help").startswith("snakemake --help")
    (tmp_path / "Snakefile").touch()
    assert started_by("paper").startswith("snakemake paper")


def pretend(path, version):
    """An interpreter that runs `-c CODE` as the given version."""
    code = f"import sys; sys.version_info = {version}; exec(sys.argv[2])"
    path.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", code])} "$@"\n')
    path.chmod(0o755)


@pytest.mark.parametrize(
    ("version", "reason"),
    [
        ((3, 14, 0), "contourpy that qsim pins have no wheel for Python 3.14."),
        ((3, 10, 9), "python3: Python 3.10 is too old."),
        (None, "Not found: python3 "),
    ],
)
def test_an_unsuitable_python_is_refused_plainly(project, tmp_path, version, reason):
    if version:
        pretend(tmp_path / "python3", version)
    output = call(shutil.which("bash"), project / "run", "toy", ok=False, env={"PATH": tmp_path})
    assert output.startswith("Error: qrcflow needs Python 3.11, 3.12 or 3.13.\n")
    assert reason in output
    assert not (project / ".venv").exists()


def test_a_suitable_python_is_found_behind_an_unsuitable_one(project, tmp_path):
    pretend(tmp_path / "python3", (3, 14, 0))
    (tmp_path / "python3.12").symlink_to(sys.executable)
    (project / "envs/build_venv.py").write_text("import sys; sys.exit(sys.executable)")
    output = call(shutil.which("bash"), project / "run", "toy", ok=False, env={"PATH": tmp_path})
    assert output == f"{tmp_path / 'python3.12'}\n"
