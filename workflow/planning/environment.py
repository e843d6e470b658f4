"""Jobs run with Snakemake's Python, or with conda's. All this comes before any other import."""

import atexit
import gc
import sys
from importlib.util import find_spec
from pathlib import Path

from snakemake.logging import logger

from planning.snakemake_internals import Internals

# Enough to tell an environment made for qrcflow from one that holds only Snakemake.
PACKAGES = ("numpy", "scipy", "h5py", "matplotlib", "numba", "pydantic")
CONDA_FILE = "envs/environment.yaml"


def check(snakemake: Internals, root: Path) -> None:
    """In someone else's workflow `--sdm` is meant for their rules, so there it only gets a note."""
    methods = snakemake.deployment_methods & {"conda", "apptainer"}
    if not _is_our_workflow(snakemake, root):
        for method in sorted(methods) if snakemake.is_main_process else []:
            logger.warning(f"Note: qrcflow ignores --sdm {method}, and uses {sys.executable}.")
    elif "apptainer" in methods:
        sys.exit(
            "Error: qrcflow does not support --sdm apptainer, since it has no image. Instead, "
            "install qrcflow in your image, enter it with `apptainer shell`, and run Snakemake "
            "there, without that option on the command line or in a profile."
        )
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


def uses_conda(snakemake: Internals, root: Path) -> bool:
    return "conda" in snakemake.deployment_methods and _is_our_workflow(snakemake, root)


def conda_file(snakemake: Internals, root: Path) -> str | None:
    """None where `--sdm conda` is meant for someone else's rules."""
    is_for_others = "conda" in snakemake.deployment_methods and not uses_conda(snakemake, root)
    return None if is_for_others else str(root / CONDA_FILE)


def _is_our_workflow(snakemake: Internals, root: Path) -> bool:
    """False where someone else's Snakefile includes ours, or uses it as a module."""
    return snakemake.main_snakefile.parent == root
