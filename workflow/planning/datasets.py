"""What the rules of users' data ask for: the targets, and the job behind each path."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from planning.dataset import DatasetPlan
from planning.failure import plain_errors
from planning.job import JobPlan
from qrcflow.core.nested import overlay
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from qrcflow.models import schema
from qrcflow.reservoirs import is_users

NO_DATA = "Give a file with `--config data=FILE`, or list yours under `datasets`."


def without_braces(name: str) -> str:
    """Snakemake would take them for wildcards."""
    return name.translate(str.maketrans("{}", "()"))


class Datasets:
    def __init__(self, config: Nested, set_by_user: Collection[str] = ()) -> None:
        """`data` is a dataset named after its file, with the entry of that name if there is one."""
        entries = {name: entry for name, entry in config["datasets"].items() if entry is not None}
        self.wanted = list(entries)
        if file := config["data"]:
            self.wanted = [name := without_braces(Path(file).stem)]
            entries[name] = entries.get(name, {}) | {"path": file}
        warnings = [
            f"Warning: {key} has no effect on your own data; dataset.settings has."
            for key in sorted(set_by_user)
            if key in schema.model_keys()
        ]
        common = config["dataset"]
        if (reservoir := config["reservoir"]) and is_users(reservoir):
            common = common | {"reservoir": reservoir}
        elif reservoir:
            warnings.append(f"Warning: reservoir={reservoir} is for `compare`; use dataset.models.")
        self.datasets = {
            name: DatasetPlan(name, overlay(common, entry), config, warnings)
            for name, entry in entries.items()
        }

    def targets(self, wildcards: Any) -> list[str]:
        with plain_errors():
            if not self.wanted:
                raise QrcflowError(f"There is nothing to forecast. {NO_DATA}")
            return [path for name in self.wanted for path in self.datasets[name].targets()]

    def finder(self, stage: str) -> Callable[..., JobPlan]:
        """For a Step: `stage` is the member of DatasetPlan that plans it."""

        def find(name: str, **others: str) -> JobPlan:
            if not self.datasets:
                raise QrcflowError(f"The dataset {name} needs a data file. {NO_DATA}")
            if name not in self.datasets:
                raise unknown("dataset", name, self.datasets)
            planned = getattr(self.datasets[name], stage)
            return planned(**others) if others else planned

        return find


def print_summaries(jobs: Iterable[Any]) -> None:
    """Of the datasets and comparisons that were part of this run."""
    for path in sorted(Path(path) for job in jobs for path in job.output):
        if path.name == "summary.txt" and path.is_file():
            print("\n" + path.read_text(encoding="utf-8"), end="", flush=True)
