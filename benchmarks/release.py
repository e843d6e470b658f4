"""Today's workflow beside the first release's, on the same settings and in the same Python."""

import csv
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import yaml

import plain
from measure import Measurement, row
from qrcflow.core.machine import describe_bytes
from qrcflow.core.nested import overlay
from workflows import FIGURE, SNAKEFILE, from_nothing, job_seconds, kappas, scratch, snakemake

RELEASE = "2d29a92"
# Left out when scores are compared. At α = 10⁻²⁸ rounding decides the fit.
ROUNDING_DECIDES = ("lorenz63", "rossler")
# Today's `working` task and tuned circuit depart from the release's in these.
AS_RELEASED = {"circuit": {"backend": "qsim", "clip": True}}
# 10 qubits and a window of 3 give 3,072 columns.
WIDE_RIDGE = """
tasks:
  wide:
    system: l96
    l96: {spinup: 3000, stride: 5, train_samples: 1000, test_samples: 500, perturbation: 0.01}
    circuit: {scaling: global, span: 1.0}
    readout:
      {window: 3, target: delta, intercept: true, scaling: equal_norm,
       alphas: [1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1,
                10, 100, 1000]}
studies:
  wide: {task: wide, sizes: [10], models: [qrc], metrics: [teacher_mse]}
"""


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


def errors(folder: Path, study: str) -> list[float]:
    """The logarithms of a study's one-step errors."""
    with (folder / f"results/default/scores/{study}.csv").open() as file:
        lines = [line for line in csv.DictReader(file) if line["metric"] == "teacher_mse"]
    return [np.log(float(line["value"]) + 1e-12) for line in lines]


def disk_bytes(folder: Path) -> int:
    """Of everything in the folder, the cache too. A file with several names counts once."""
    stats = (Path(top, name).stat() for top, _, names in os.walk(folder) for name in names)
    return sum({stat.st_ino: stat.st_size for stat in stats}.values())


def in_turns(
    measure: Callable[[Path], Measurement], both: tuple[Path, Path], rounds: int
) -> list[Measurement]:
    """The quickest run of each. They take turns, so that a machine's drift meets both alike."""
    runs = [list(map(measure, both)) for _ in range(rounds)]
    return [min(each, key=lambda run: run.seconds) for each in zip(*runs, strict=True)]


def _ridge(snakefile: Path) -> Measurement:
    """The time is the ridge job's own."""
    with scratch() as folder:
        (config := folder / "wide.yaml").write_text(WIDE_RIDGE)
        target = "results/default/scores/wide.csv"
        run = snakemake(folder, target, "--configfile", str(config), snakefile=snakefile)
        seconds = job_seconds(folder, "default/ridge/wide/10/qrc.h5")
        return Measurement(seconds, run.peak_bytes, np.array(errors(folder, "wide")))


def _figure(snakefile: Path) -> Measurement:
    with scratch() as folder:
        run = from_nothing(folder, FIGURE, snakefile=snakefile)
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
        ours, theirs = in_turns(_figure, both, rounds=7)
    yield row(f"{FIGURE} from nothing", ours, RELEASE, theirs, 1e-9)


def forecast() -> Iterator[str]:
    """The two search different settings, so their forecasts are not compared."""
    with snakefiles() as both:
        ours, theirs = in_turns(_forecast, both, rounds=2)
    yield row("`forecast` on 10,000 rows", ours, RELEASE, theirs)


def studies() -> Iterator[str]:
    """The release's studies under its own config.yaml: scores, tables and figures."""
    runs, sizes = [], []
    with snakefiles() as both:
        released = yaml.safe_load(both[1].with_name("config.yaml").read_bytes())
        pinned = {"tasks": {"working": AS_RELEASED}, "models": {"qrc_tuned": AS_RELEASED}}
        names = list(released["studies"])
        targets = [f"figures/{name}.pdf" for name in names]
        targets += [f"results/default/tables/{name}.md" for name in names]
        for snakefile, config in zip(both, [overlay(released, pinned), {}], strict=True):
            with scratch() as folder:
                (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
                run = snakemake(folder, *targets, snakefile=snakefile)
                found = [errors(folder, name) for name in names if name not in ROUNDING_DECIDES]
                runs.append(run._replace(output=np.concatenate(found)))
                sizes.append(disk_bytes(folder))
    (ours, theirs), ratio = map(describe_bytes, sizes), sizes[1] / sizes[0]
    yield f"| the studies' disk | {ours} | | {RELEASE} | {theirs} | | {ratio:.3g}× | |"
    # The difference is shown and not judged, since results have been corrected since the release.
    yield row("the release's studies from nothing", runs[0], RELEASE, runs[1], np.inf)
