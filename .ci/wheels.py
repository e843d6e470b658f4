"""Check that qrcflow installs without a compiler on each platform and Python that it supports.

uv reads the index's lists of wheels, and installs nothing.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
# Snakemake needs it. It has only a source release, but that is pure Python.
WITHOUT_WHEEL = "connection-pool"


class Platform(NamedTuple):
    system: str
    machine: str
    kernel: str
    uv_target: str
    macos: str = ""


PLATFORMS = {
    "Linux x86-64": Platform("Linux", "x86_64", "4.18.0-553.el8", "x86_64-manylinux_2_28"),
    "Linux aarch64": Platform("Linux", "aarch64", "4.18.0-553.el8", "aarch64-manylinux_2_28"),
    "macOS 14 arm64": Platform("Darwin", "arm64", "23.6.0", "aarch64-apple-darwin", "14.0"),
    "macOS 13 arm64": Platform("Darwin", "arm64", "22.6.0", "aarch64-apple-darwin", "13.0"),
    "macOS 13 Intel": Platform("Darwin", "x86_64", "22.6.0", "x86_64-apple-darwin", "13.0"),
}


def supported_pythons() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return list(SpecifierSet(project["requires-python"]).filter(f"3.{n}" for n in range(30)))


def pins(platform: Platform, python: str) -> list[str]:
    """The lines of the lock that pip takes there. uv would not know the kernel's version."""
    environment = {
        "sys_platform": platform.system.lower(),
        "platform_system": platform.system,
        "platform_machine": platform.machine,
        "platform_release": platform.kernel,
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    lock = map(Requirement, (ROOT / "envs/requirements.lock").read_text().splitlines())
    return [
        f"{pin.name}{pin.specifier}"
        for pin in lock
        if not pin.marker or pin.marker.evaluate(environment)
    ]


def obstacle(platform: Platform, python: str) -> str:
    """Why the lock does not install there, or nothing."""
    wanted = pins(platform, python)
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-header", "--no-annotate"]
    command += ["--python-version", python, "--python-platform", platform.uv_target]
    command += ["--only-binary", ":all:", "--no-binary", WITHOUT_WHEEL]
    command += ["--python", sys.executable]
    variables = dict(os.environ, MACOSX_DEPLOYMENT_TARGET=platform.macos)
    if "PIP_CERT" in variables:  # uv does not read pip's settings.
        variables.setdefault("SSL_CERT_FILE", variables["PIP_CERT"])
    done = subprocess.run(
        command, input="\n".join(wanted), capture_output=True, text=True, env=variables
    )
    if done.returncode:
        return done.stderr.strip()
    missing = set(done.stdout.split()) - set(wanted)
    return f"the lock lacks {', '.join(sorted(missing))}" if missing else ""


def main() -> int:
    failed = False
    for name, platform in PLATFORMS.items():
        for python in supported_pythons():
            reason = obstacle(platform, python)
            print(f"{name}, Python {python}: {reason or 'installs from wheels'}")
            failed |= bool(reason)
    return failed


if __name__ == "__main__":
    sys.exit(main())
