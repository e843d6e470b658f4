"""Run Snakemake on the project from a scratch folder, as a user would."""

import atexit
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import yaml

from qrcflow.core.nested import overlay

ROOT = Path(__file__).parents[1]
SMALL = {
    "seeds": [0, 1],
    "l96": {"sizes": [4, 5]},
    "swe": {"grid": 12, "modes": [3], "snapshots": 40, "train_snapshots": 30, "pod_snapshots": 20},
}


@cache
def _server():
    server = subprocess.Popen(
        [sys.executable, Path(__file__).with_name("snakemake_server.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": ""},
    )
    atexit.register(server.communicate)
    return server


def _snakemake(arguments, folder):
    """The exit code and the output of one run."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as output:
        request = {
            "arguments": arguments,
            "folder": folder,
            "environment": os.environ | {"PYTHONPATH": ""},
            "output": output.name,
        }
        print(json.dumps(request, default=str), file=_server().stdin, flush=True)
        return int(_server().stdout.readline()), output.read()


class Workdir:
    def __init__(self, path, project=ROOT):
        self.path, self.project = Path(path), Path(project)
        self.path.mkdir(parents=True, exist_ok=True)

    def command(self, *arguments, config=None, base=SMALL):
        """The command line, with `config` laid over `base` in a file of its own."""
        overlay_file = self.path / "overlay.yaml"
        overlay_file.write_text(yaml.safe_dump(overlay(base, config or {}), sort_keys=False))
        snakemake = [sys.executable, "-m", "snakemake", "-s", self.project / "Snakefile"]
        return [*snakemake, *arguments, "-d", self.path, "--configfile", overlay_file]

    def run(self, *arguments, ok=True, **settings):
        """Everything that Snakemake printed. It must succeed if `ok`, and fail if not."""
        status, printed = _snakemake(self.command(*arguments, **settings)[3:], self.path)
        assert (status == 0) == ok, printed[-6000:]
        assert "Traceback" not in printed, printed[-6000:]
        return printed

    def stamps(self):
        files = [p for top in ("results", "figures") for p in (self.path / top).rglob("*")]
        return {str(p.relative_to(self.path)): p.stat().st_mtime_ns for p in files if p.is_file()}

    def rebuilt(self, *arguments, **settings):
        """The files that a run writes."""
        before = self.stamps()
        self.run(*arguments, **settings)
        return {name for name, stamp in self.stamps().items() if before.get(name) != stamp}

    def rows(self, name):
        with (self.path / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))


def by_cell(rows):
    return {(r["size"], r["model"], r["seed"], r["metric"]): float(r["value"]) for r in rows}


def copy_project(destination):
    """A copy whose code and config a test may edit."""
    for name in ("src", "workflow", "profiles", "envs"):
        shutil.copytree(ROOT / name, destination / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, destination)
    return destination
