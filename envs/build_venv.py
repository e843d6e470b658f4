"""Bring .venv up to date, for ./run. Stamps are written last, so half a build never counts."""

import contextlib
import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
LOCK = ROOT / "envs" / "requirements.lock"
INSTALL = (PYTHON, "-I", "-m", "pip", "install", "--quiet", "--no-deps", "--no-user", "--no-input")
# A missing wheel then fails at once, not after minutes in a compiler. The exception is pure Python.
WHEELS_ONLY = ("--only-binary", ":all:", "--no-binary", "connection-pool")


def is_stamped(stamps: dict[str, bytes]) -> bool:
    return all(
        (VENV / name).is_file() and (VENV / name).read_bytes() == content
        for name, content in stamps.items()
    )


def stamp(stamps: dict[str, bytes]) -> None:
    for name, content in stamps.items():
        (VENV / name).write_bytes(content)


def call(guard: IO[str], *command: str | Path) -> None:
    """The child holds the guard too, so that one which outlives us is still waited for."""
    done = subprocess.run(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        pass_fds=[guard.fileno()],
    )
    if done.returncode:
        last_words = "\n".join(line[:300] for line in done.stdout.splitlines()[-5:])
        if "No matching distribution found" in last_words:
            last_words += "\nThe platforms that have every wheel are listed in docs/install.md."
        sys.exit(f"{last_words}\nError: could not build {VENV}. Fix the above and run again.")


def wait_for_turn(guard: IO[str]) -> None:
    # Some network file systems have no locks; there we can only go ahead.
    with contextlib.suppress(OSError):
        try:
            fcntl.flock(guard, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Waiting for another ./run, which is building the environment.", flush=True)
            fcntl.flock(guard, fcntl.LOCK_EX)


def build(guard: IO[str]) -> None:
    # An environment's scripts hold its path, so a moved one is stale.
    packages = {"built-in": os.fsencode(ROOT), "built-from": LOCK.read_bytes()}
    project = {"built-for": (ROOT / "pyproject.toml").read_bytes()}
    if not (PYTHON.exists() and is_stamped(packages)):
        version = "{}.{}".format(*sys.version_info)
        print(f"Building {VENV} with Python {version}; this takes a minute or two.", flush=True)
        # Found first, since we may have been started from the environment that is about to go.
        base_python = Path(sys.executable).resolve()
        if VENV.is_symlink():
            VENV.unlink()  # What it points to belongs to another checkout.
        elif VENV.exists():
            (VENV / "built-from").unlink(missing_ok=True)
            shutil.rmtree(VENV)
        call(guard, base_python, "-I", "-m", "venv", VENV)
        call(guard, *INSTALL, *WHEELS_ONLY, "--requirement", LOCK)
        stamp(packages)
    if not is_stamped(project):
        (VENV / "built-for").unlink(missing_ok=True)
        call(guard, *INSTALL, "--no-build-isolation", "--editable", ROOT)
        stamp(project)


def main() -> None:
    try:
        with (ROOT / ".venv.lock").open("w") as guard:
            wait_for_turn(guard)
            build(guard)
    except OSError as error:
        sys.exit(f"Error: could not build {VENV}: {error}.")
    except KeyboardInterrupt:
        sys.exit("Interrupted. The next ./run builds the environment afresh.")


if __name__ == "__main__":
    main()
