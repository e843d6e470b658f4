"""Today's workflow beside the first release's, on the same settings and in the same Python."""

import csv
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import plain
from measure import Measurement, row
from qrcflow.core.machine import describe_bytes
from workflows import FIGURE, SNAKEFILE, best, from_nothing, job_seconds, kappas, scratch, snakemake

RELEASE = "2d29a92"
# At α = 10⁻²⁸ rounding decides the fit, and a chaotic closed loop then magnifies it.
CHAOTIC_STUDIES = ("lorenz63", "rossler")


@contextmanager
def snakefiles() -> Iterator[tuple[Path, Path]]:
    """Today's and the release's. Each loads the code beside it, whatever is installed."""
    with scratch() as folder:
        archive = subprocess.run(
            ["git", "-C", SNAKEFILE.parent, "archive", RELEASE], stdout=subprocess.PIPE
        )
        if archive.returncode:
            sys.exit(f"This part needs a clone that has commit {RELEASE}.")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield SNAKEFILE, folder / "Snakefile"


def scores(folder: Path, study: str) -> np.ndarray:
    with (folder / f"results/default/scores/{study}.csv").open() as file:
        return np.array([float(line["value"]) for line in csv.DictReader(file)])


def disk_bytes(folder: Path) -> int:
    """Of everything in the folder, the cache too. A file with several names counts once."""
    stats = (Path(top, name).stat() for top, _, names in os.walk(folder) for name in names)
    return sum({stat.st_ino: stat.st_size for stat in stats}.values())


def _ridge(snakefile: Path) -> Measurement:
    """10 qubits and a window of 3 give 3,072 columns. The time is the job's own."""
    study = "studies={wide: {task: working, sizes: [10], models: [qrc], metrics: [teacher_mse]}}"
    with scratch() as folder:
        target = "results/default/scores/wide.csv"
        run = snakemake(folder, target, "--config", study, snakefile=snakefile)
        seconds = job_seconds(folder, "default/ridge/working/10/qrc.h5")
        return Measurement(seconds, run.peak_bytes, scores(folder, "wide"))


def _figure(snakefile: Path) -> Measurement:
    with scratch() as folder:
        run = best(3, lambda _: from_nothing(folder, FIGURE, snakefile=snakefile))
        return run._replace(output=kappas(folder, "default"))


def _forecast(snakefile: Path) -> Measurement:
    def lorenz63(v: np.ndarray) -> np.ndarray:
        x, y, z = v
        return np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    states = [np.ones(3)]
    for _ in range(10_999):
        states.append(plain.rk4(lorenz63, states[-1], 0.02))
    with scratch() as folder:
        np.savetxt(folder / "rows.csv", states[1000:], delimiter=",", header="x,y,z", comments="")
        run = partial(from_nothing, folder, "forecast", "--config", snakefile=snakefile)
        return run("data=rows.csv")


def ridge() -> Iterator[str]:
    with snakefiles() as both:
        ours, theirs = map(_ridge, both)
    yield row("8 ridges with validated α, 1,000 × 3,072", ours, RELEASE, theirs, 1e-6)


def figure() -> Iterator[str]:
    with snakefiles() as both:
        ours, theirs = map(_figure, both)
    yield row(f"{FIGURE} from nothing", ours, RELEASE, theirs, 1e-9)


def forecast() -> Iterator[str]:
    """The two search different settings, so their forecasts are not compared."""
    with snakefiles() as both:
        ours, theirs = map(_forecast, both)
    yield row("`forecast` on 10,000 rows", ours, RELEASE, theirs)


def studies() -> Iterator[str]:
    """The release's studies under its own config.yaml: scores, tables and figures."""
    runs, sizes = [], []
    with snakefiles() as both:
        config = both[1].with_name("config.yaml")
        names = list(yaml.safe_load(config.read_bytes())["studies"])
        targets = [f"figures/{name}.pdf" for name in names]
        targets += [f"results/default/tables/{name}.md" for name in names]
        for snakefile in both:
            with scratch() as folder:
                run = snakemake(folder, *targets, "--configfile", str(config), snakefile=snakefile)
                found = [scores(folder, name) for name in names if name not in CHAOTIC_STUDIES]
                # On this scale, a difference is relative for errors and κ, and absolute near 0.
                runs.append(run._replace(output=np.arcsinh(1e6 * np.concatenate(found))))
                sizes.append(disk_bytes(folder))
    yield row("the release's studies from nothing", runs[0], RELEASE, runs[1], 1e-4)
    ours, theirs = map(describe_bytes, sizes)
    yield f"| their disk | {ours} | | {RELEASE} | {theirs} | | {sizes[1] / sizes[0]:.3g}× | |"
