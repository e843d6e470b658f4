"""Jobs run with the Python that runs Snakemake. All this comes before any other import."""

import atexit
import gc
import sys
from importlib.util import find_spec
from pathlib import Path

from snakemake.logging import logger

from planning.snakemake_internals import Internals

# Enough to tell an environment made for qrcflow from one that holds only Snakemake.
PACKAGES = ("numpy", "scipy", "h5py", "matplotlib", "numba", "pydantic")
REMEDIES = {
    "conda": "run `conda env create -f {root}/envs/environment.yaml`, activate `qrcflow`",
    "apptainer": "install qrcflow in your image, enter it with `apptainer shell`",
}


def check(snakemake: Internals, root: Path) -> None:
    """Refuses `--sdm`: results would record the versions of this Python's packages, not the job's.

    In someone else's workflow the option is meant for their rules, so there it only gets a note.
    """
    for method in sorted(snakemake.deployment_methods & REMEDIES.keys()):
        if _is_our_workflow(snakemake, root):
            sys.exit(
                f"Error: qrcflow does not support --sdm {method}, since its jobs must run in the "
                f"same environment as Snakemake. Instead, {REMEDIES[method].format(root=root)}, "
                "and run Snakemake there, without that option on the command line or in a profile."
            )
        if snakemake.is_main_process:
            logger.warning(f"Note: qrcflow ignores --sdm {method}, and uses {sys.executable}.")
    if missing := [name for name in PACKAGES if not find_spec(name)]:
        sys.exit(
            f"Error: {sys.executable} runs Snakemake, and lacks {', '.join(missing)}. "
            f"Use `{root}/run snakemake`, or install qrcflow there: `pip install {root}`."
        )


def collect_garbage_rarely(snakemake: Internals, root: Path) -> None:
    """Hunting for cycles among the loaded libraries takes a third of a run with nothing to do."""
    if _is_our_workflow(snakemake, root):
        gc.freeze()
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)


def conda_file(snakemake: Internals, root: Path) -> str | None:
    """What the rules need, for `--lint` and the report. None where Snakemake would build it."""
    return None if "conda" in snakemake.deployment_methods else str(root / "envs/environment.yaml")


def _is_our_workflow(snakemake: Internals, root: Path) -> bool:
    """False where someone else's Snakefile includes ours, or uses it as a module."""
    return snakemake.main_snakefile.parent == root
