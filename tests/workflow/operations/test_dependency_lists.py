"""pyproject.toml, the lock and the conda file say the same."""

import tomllib
from importlib import metadata

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from harness import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = PYPROJECT["project"]
WANTED = [
    *PROJECT["dependencies"],
    *PROJECT["optional-dependencies"]["dev"],
    *PYPROJECT["build-system"]["requires"],
]


def pins(**environment):
    lines = map(Requirement, (ROOT / "envs/requirements.lock").read_text().splitlines())
    return {
        line.name: str(line.specifier).removeprefix("==")
        for line in lines
        if not line.marker or line.marker.evaluate(environment)
    }


def unmet(requirements, pinned, **environment):
    return [
        str(wanted)
        for wanted in map(Requirement, requirements)
        if not wanted.marker or wanted.marker.evaluate({"extra": "", **environment})
        if (name := canonicalize_name(wanted.name)) not in pinned
        or pinned[name] not in wanted.specifier
    ]


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(
    ("system", "machine", "kernel", "has_qsim"),
    [
        ("linux", "x86_64", "6.1.0-22.el9", True),
        ("linux", "aarch64", "6.1.0-22.el9", False),
        ("darwin", "arm64", "25.0.0", True),
        ("darwin", "arm64", "23.6.0", True),
        ("darwin", "arm64", "22.6.0", False),
        ("darwin", "x86_64", "24.1.0", False),
    ],
)
def test_the_lock_meets_pyproject(python, system, machine, kernel, has_qsim):
    """.ci/wheels.py checks that these pins have wheels."""
    where = {"sys_platform": system, "platform_machine": machine, "platform_release": kernel}
    where |= {"python_version": python, "python_full_version": f"{python}.0"}
    assert unmet(WANTED, pins(**where), **where) == []
    assert ("qsimcirq" in pins(**where)) == has_qsim


def test_the_lock_is_complete():
    """./run installs it without resolving anything."""
    pinned = pins()
    needed = [line for name in pinned for line in metadata.requires(name) or []]
    assert unmet(needed, pinned) == []


def test_the_conda_file_repeats_pyproject():
    python, _, from_pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())[
        "dependencies"
    ]
    assert python == f"python {PROJECT['requires-python']}"
    assert from_pip["pip"] == PROJECT["dependencies"]
