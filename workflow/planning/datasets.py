"""What the rules of users' data ask for: the targets, and the job behind each path."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from planning.dataset import Dataset
from planning.failure import plain_errors
from planning.job import Job
from planning.validation import unknown
from qrcflow.core.settings import overlay
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError

NO_DATA = "Give a file with `--config data=FILE`, or list yours under `datasets`."
# Snakemake would take them for wildcards.
BRACES = str.maketrans("{}", "()")


class Datasets:
    def __init__(self, config: Settings) -> None:
        """`data` is a dataset named after its file, with the entry of that name if there is one."""
        entries = {name: entry for name, entry in config["datasets"].items() if entry is not None}
        self.wanted = list(entries)
        if file := config["data"]:
            self.wanted = [name := Path(file).stem.translate(BRACES)]
            entries[name] = entries.get(name, {}) | {"path": file}
        self.datasets = {
            name: Dataset(name, overlay(config["dataset"], entry), config["seeds"])
            for name, entry in entries.items()
        }

    def targets(self, wildcards: Any) -> list[str]:
        with plain_errors():
            if not self.wanted:
                raise QrcflowError(f"There is nothing to forecast. {NO_DATA}")
            wanted = [self.datasets[name] for name in self.wanted]
            jobs = [job for d in wanted for job in (d.model, d.forecast, d.scores, d.figures)]
        paths = [job.path for job in jobs]
        # Each by name, so that any one that was deleted is made again.
        return [*paths, *(path for dataset in wanted for path in dataset.companions)]

    def finder(self, stage: str) -> Callable[..., Job]:
        """For a Stage: `stage` is the member of Dataset that plans it."""

        def find(path: str, name: str, **others: str) -> Job:
            if not self.datasets:
                raise QrcflowError(f"{path} needs a data file. {NO_DATA}")
            if name not in self.datasets:
                raise unknown("dataset", name, self.datasets)
            planned = getattr(self.datasets[name], stage)
            return planned(**others) if others else planned

        return find


def print_summaries(jobs: Iterable[Any]) -> None:
    """Of the datasets whose scores were part of this run."""
    for path in sorted(Path(path) for job in jobs for path in job.output):
        if path.name == "summary.txt" and path.is_file():
            print("\n" + path.read_text(encoding="utf-8"), end="", flush=True)
