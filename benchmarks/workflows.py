"""Whole Snakemake runs in an empty folder, on all cores."""

import csv
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import kernels
import plain
from measure import Measurement, Work, command, function, row

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
FIGURE = "figures/conditioning.pdf"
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
def scratch() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield Path(folder)


def snakemake(folder: Path, *arguments: str, snakefile: Path = SNAKEFILE) -> Measurement:
    return command([sys.executable, "-m", "snakemake", "-s", snakefile, "-d", folder, *arguments])


def from_nothing(folder: Path, *arguments: str) -> Measurement:
    for name in ("results", "figures", ".snakemake"):
        shutil.rmtree(folder / name, ignore_errors=True)
    return snakemake(folder, *arguments)


def job_seconds(folder: Path, result: str) -> float:
    """The job's own time, from the last line of its log."""
    return float((folder / f"logs/{result}.log").read_text().rpartition("Done in ")[2].split()[0])


def best(count: int, run: Callable[[int], Measurement]) -> Measurement:
    """The first run may also compile the kernels, which happens once per installation."""
    return min(map(run, range(count)))


def kappas(folder: Path, variant: str) -> np.ndarray:
    with (folder / f"results/{variant}/scores/conditioning.csv").open() as file:
        return np.log([float(line["value"]) for line in csv.DictReader(file)])


def plain_conditioning(folder: Path, coupling: float) -> Measurement:
    run = command([sys.executable, plain.__file__, folder, str(coupling)])
    return run._replace(output=np.log(np.load(folder / "plain.npy")))


def nothing_to_do(folder: Path, *arguments: str) -> str:
    with scratch() as empty:
        # With an input that exists, Snakemake runs no job, not even this rule's.
        (empty / "Snakefile").write_text("rule nothing:\n    input: 'Snakefile'\n")
        floor = best(5, lambda _: snakemake(empty, "--cores", "all", snakefile=empty / "Snakefile"))
    ours = best(5, lambda _: snakemake(folder, *arguments))
    return row("the same with nothing to do", ours, "an empty workflow", floor)


def conditioning() -> Iterator[str]:
    with scratch() as folder:
        ours = best(3, lambda _: from_nothing(folder, FIGURE))._replace(
            output=kappas(folder, "default")
        )
        yield row(f"{FIGURE} from nothing", ours, "plain", plain_conditioning(folder, 0.5), 1e-6)
        yield nothing_to_do(folder, FIGURE)
        again = best(
            3, lambda k: snakemake(folder, FIGURE, "--config", f"readout={{alpha: {k + 2}}}")
        )
        yield row("the same after changing α", again, "from nothing", ours)
        yield row("the same with α taken back", snakemake(folder, FIGURE), "from nothing", ours)
        ninth = snakemake(folder, FIGURE, "--config", f"seeds={list(range(9))}")
        yield row("the same with a ninth seed", ninth, "from nothing", ours)
        published = snakemake(folder, "figures/published/conditioning.pdf")
        yield row("the same for `published`", published, "from nothing", ours)
        # Any limit but the default is the user's own, and is left in place.
        limited = best(3, lambda _: from_nothing(folder, FIGURE, "--max-jobs-per-timespan=101/1s"))
        yield row(f"{FIGURE} from nothing", ours, "with Snakemake's rate limit", limited)


def plain_circuits(qubits: int) -> Work:
    series = plain.lorenz96(qubits)
    return lambda: plain.quantum(series, 0, 0.0)


def paper() -> Iterator[str]:
    """Plain runs Lorenz-96 in full. Its shallow-water part is a count of steps times their cost."""
    seeds, modes, arguments = 8, range(5, 9), ("paper", "--config", "variant=published")
    snapshots = 200 + seeds * 300
    # The core forecasts each training row once, and then runs in the rollouts of three models.
    core_snapshots = seeds * (205 + len(modes) * 3 * 91)
    circuits = seeds * (301 + 2 * 91)
    with scratch() as folder:
        ours = best(2, lambda _: from_nothing(folder, *arguments))
        ours = ours._replace(output=kappas(folder, "published"))
        lorenz = plain_conditioning(folder, 0.0)
        seconds = (
            lorenz.seconds
            + snapshots * function(kernels.solver_steps, 48, "plain").seconds
            + core_snapshots * function(kernels.solver_steps, 48, "linear").seconds
            + sum(circuits / 70 * function(plain_circuits, size).seconds for size in modes)
        )
        theirs = lorenz._replace(seconds=seconds)
        yield row("every published figure and table", ours, "plain, in part scaled", theirs, 1e-6)
        yield nothing_to_do(folder, *arguments)


def samples() -> Iterator[str]:
    """The job's own time, from its log. Snakemake itself sets a floor under the peak memory."""
    runs: dict[tuple[str, int], Measurement] = {}
    paths = {stage: f"default/{stage}/l96/8/qrc.h5" for stage in ("features", "ridge")}
    for count in (10_000, 100_000):
        l96 = f"l96={{stride: 1, train_samples: {count * 4 // 5}, test_samples: {count // 5}}}"
        with scratch() as folder:
            for stage, path in paths.items():
                run = snakemake(folder, f"results/{path}", "--config", "seeds=[0, 1, 2, 3]", l96)
                runs[stage, count] = run._replace(seconds=job_seconds(folder, path))
    for stage in paths:
        work = f"the {stage} job, q = 8, 4 seeds, 10,000 samples"
        yield row(work, runs[stage, 10_000], "100,000 samples", runs[stage, 100_000])


def ridge() -> Iterator[str]:
    """The job's own time, from its log."""
    path = "default/ridge/wide/10/qrc.h5"
    with scratch() as folder:
        (config := folder / "wide.yaml").write_text(WIDE_RIDGE)
        run = snakemake(folder, f"results/{path}", "--configfile", str(config))
        seconds = job_seconds(folder, path)
    yield row("8 ridges with 17 validated α, 1,000 × 3,072", run._replace(seconds=seconds))


def large() -> Iterator[str]:
    with scratch() as folder:
        targets = "figures/large/conditioning.pdf", "figures/large/l96_mse.pdf"
        yield row("both Lorenz-96 figures of `large`", snakemake(folder, *targets))


def studies() -> Iterator[str]:
    with scratch() as folder:
        yield row("`studies` from nothing", snakemake(folder, "studies"))
