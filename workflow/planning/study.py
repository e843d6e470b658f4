"""A study's cells, and the jobs that gather and compare their scores."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from planning import needs
from planning.cell import Cell
from planning.job import Job
from qrcflow.core.settings import flatten, grid, lookup, overlay, select
from qrcflow.core.types import Row, Settings
from qrcflow.errors import QrcflowError
from qrcflow.models.metrics import CLOSED_LOOP_METRICS, METRICS, SYSTEM_MODEL
from qrcflow.tasks import systems


def make_cell(
    variant: str, config: Settings, task: str, model: str, size: int, overrides: Settings
) -> Cell:
    """`config` is the variant's; `overrides` are the study's."""
    own = config["models"][model]
    settings = overlay(config, config["tasks"][task], overrides, own, {"size": size})
    return Cell(variant, task, model, settings, tuple(flatten(overrides)), tuple(flatten(own)))


@dataclass(frozen=True)
class Study:
    variant: str
    config: Settings
    name: str

    @property
    def entry(self) -> Settings:
        return self.config["studies"][self.name]

    @cached_property
    def columns(self) -> dict[str, str]:
        """Swept key → its column, which is the key's last part unless two would share that."""
        keys = [key for key, values in self.entry.get("sweep", {}).items() if values]
        short = [key.rpartition(".")[2] for key in keys]
        return dict(zip(keys, short if len(set(short)) == len(keys) else keys, strict=True))

    def cells(self) -> Iterator[tuple[Row, Cell]]:
        entry, fixed = self.entry, self.entry.get("set", {})
        if any(metric in CLOSED_LOOP_METRICS for metric in entry["metrics"]):
            task = overlay(self.config, self.config["tasks"][entry["task"]], fixed)
            if not task["forecast"]["closed_loop"]:
                fixed = overlay(fixed, {"forecast": {"closed_loop": True}})
        base = overlay(self.config, self.config["tasks"][entry["task"]], fixed)
        for point in grid({key: entry["sweep"][key] for key in self.columns}):
            swept = {column: lookup(point, key) for key, column in self.columns.items()}
            for size in entry.get("sizes") or systems.load(base).sizes(base):
                for model in entry["models"]:
                    overrides = overlay(fixed, point)
                    cell = make_cell(
                        self.variant, self.config, entry["task"], model, size, overrides
                    )
                    yield swept | {"size": size, "model": model}, cell

    @cached_property
    def scores(self) -> Job:
        metrics = self.entry["metrics"]
        jobs: dict[str, Job] = {}
        sources = []
        for labels, cell in self.cells():
            for stage in dict.fromkeys(METRICS[metric].stage for metric in metrics):
                if (job := cell.result(stage)) is None:
                    continue
                of_system = {"model": SYSTEM_MODEL} if stage == "lyapunov" else {}
                jobs.setdefault(job.path, job)
                source = {"labels": labels | of_system, "input": list(jobs).index(job.path)}
                if stage == "conditioning":
                    source["settings"] = select(cell.settings, ["readout.alpha"])
                if source not in sources:
                    sources.append(source)
        settings = {
            "study": self.name,
            "swept": list(self.columns.values()),
            "metrics": metrics,
            "sources": sources,
        }
        path = f"results/{self.variant}/scores/{self.name}.h5"
        return Job(path, "scores", settings, tuple(jobs.values()), needs=self._check)

    @cached_property
    def statistics(self) -> Job:
        first, *others = self.entry["models"]
        compare = self.entry.get("compare") or {first: others}
        pairs = [[model, rival] for model, rivals in compare.items() for rival in rivals or []]
        path = f"results/{self.variant}/statistics/{self.name}.h5"
        return Job(path, "statistics", {"pairs": pairs}, (self.scores,))

    @property
    def results(self) -> tuple[Job, Job]:
        """What a table, figure or page reads of this study."""
        return self.scores, self.statistics

    def _check(self) -> needs.Needs:
        place = f"studies.{self.name}"
        if not self.scores.inputs:
            raise QrcflowError(f"None of the metrics of {place} applies to any of its models.")
        for _, cell in self.cells():
            size, allowed = cell.settings["size"], cell.system.allowed_sizes
            limits = f"from {allowed.start} to {allowed.stop - 1} for {cell.settings['system']}"
            needs.require(size in allowed, f"{place}.sizes", size, limits)
            seeds = cell.settings["seeds"]
            same = "seeds" not in cell.model_keys
            needs.require(same, f"models.{cell.model}.seeds", seeds, "unset, to pair the models")
        return needs.Needs()
