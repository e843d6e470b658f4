"""The jobs of the target `compare`: one for each model on each case, and then the verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from planning.cell import CellPlan
from planning.comparison_settings import Compare
from planning.dataset import DatasetPlan, modules_of
from planning.dataset_settings import Dataset
from planning.datasets import Datasets, without_braces
from planning.failure import plain_errors
from planning.job import JobPlan, Needs
from planning.layers import Layers
from planning.plan import DRAWING, Plan
from planning.user_files import reservoir_files
from qrcflow.comparison.case import Kind, kind_of
from qrcflow.comparison.contestants import MATCHED, RIVALS, YOURS
from qrcflow.comparison.named_tasks import EQUATIONS
from qrcflow.core.nested import nest, overlay
from qrcflow.core.settings import Settings, field_names
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from qrcflow.models import schema
from qrcflow.models.catalogue.definition import CUSTOM, Definition
from qrcflow.models.forecaster.series_tuning import BUDGET
from qrcflow.reservoirs import is_users
from qrcflow.tasks import systems
from qrcflow.tasks.gridded import GriddedSystem
from qrcflow.tasks.observation import Observation

DATA = "data"  # the case of a user's file
NO_RESERVOIR = "Give yours with `--config reservoir=FILE.py:NAME`, or a .qasm file."
# The keys of `dataset` that a comparison reads, beside the options of the reader.
DATASET_KEYS = ("train", "modes", "exog", "groups", "budget", "reservoir")
# The keys of `compare` that go with a file.
OF_DATA = ("target", "kind", "independent", "sequences")
BYTES, SECONDS_PER_TRIAL = 5e8, 0.5


@dataclass(frozen=True)
class ComparisonPlan:
    plan: Plan
    datasets: Datasets

    def targets(self, outputs: list[str], wildcards: Any) -> list[str]:
        with plain_errors():
            return [path.format(name=self._name) for path in outputs]

    def verdict(self, name: str) -> JobPlan:
        records = [
            self.record(name, case, model)
            for case in self._cases
            for model in (YOURS, *RIVALS[self._kind(case)])
        ]
        inputs = {"models": records, "series": [self._case(DATA)[0]] if self._dataset else []}
        settings = {"seeds": self.plan.config["seeds"], "budget": self._budget}
        path = f"results/compare/{name}/verdict.md"
        return JobPlan(
            path, "compare.verdict", settings, inputs, needs=DRAWING, messages=self._warnings
        )

    def record(self, name: str, case: str, model: str) -> JobPlan:
        """A rival that is matched to the reservoir's width waits for its record."""
        _require("comparison", name, [self._name])
        _require("task", case, self._cases)
        _require("model", model, [YOURS, *RIVALS[self._kind(case)]])
        definition, (series, settings) = self._definition(model), self._case(case)
        own = {"name": model, "model": definition.name, "kind": definition.kind}
        own |= {"space": definition.space, "budget": self._budget}
        own |= {"search": self._own.search or None} if model == YOURS else {}
        seeds = self.plan.config["seeds"]
        return JobPlan(
            f"results/compare/{name}/models/{case}/{model}.h5",
            "compare.record",
            overlay(settings, {"compare": own, "seeds": seeds}),
            {
                "series": [series],
                "yours": [self.record(name, case, YOURS)] if model in MATCHED else [],
            },
            (*modules_of(definition), *series.modules),
            reservoir_files(definition.kind) if is_users(definition.kind) else (),
            series.unused,
            needs=partial(Needs, BYTES, SECONDS_PER_TRIAL * self._budget * len(seeds)),
        )

    @cached_property
    def _own(self) -> Compare:
        return Settings(self.plan.config)[Compare]

    @cached_property
    def _dataset(self) -> DatasetPlan | None:
        if not self.plan.general.data:
            return None
        dataset = self.datasets.datasets[self.datasets.wanted[0]]
        if dataset.own.collection:
            raise QrcflowError("`compare` takes one series, so `collection` must be false.")
        if self._own.sequences and not (self._own.target and dataset.own.groups):
            raise QrcflowError("compare.sequences needs compare.target and dataset.groups.")
        return dataset

    @cached_property
    def _reservoir(self) -> str:
        given = self.plan.general.reservoir or (self._dataset and self._dataset.own.reservoir)
        if not given:
            raise QrcflowError(f"There is no reservoir to compare. {NO_RESERVOIR}")
        return given

    @property
    def _name(self) -> str:
        given = self._reservoir
        is_file = given.endswith(".qasm")
        return without_braces(Path(given).stem if is_file else given.rpartition(":")[2])

    @property
    def _budget(self) -> int:
        return self._own.budget or (self._dataset and self._dataset.own.budget) or BUDGET

    @property
    def _cases(self) -> list[str]:
        if self._dataset:
            return [DATA]
        is_given = {"equations.flow", "equations.map"} & set(self.plan.set_by_user)
        is_listed = "compare.tasks" in self.plan.set_by_user
        return [EQUATIONS] if is_given and not is_listed else list(self._own.tasks)

    @cached_property
    def _has_own_system(self) -> bool:
        return not self._dataset and any(self._cell(c).system.user_code() for c in self._cases)

    def _kind(self, case: str) -> Kind:
        if self._dataset:
            # Classes have the same rivals as a regression.
            return "forecast" if self._own.target is None else "regression"
        return kind_of(self._cell(case).system)

    def _definition(self, model: str) -> Definition:
        name, models = self._reservoir if model == YOURS else model, self.plan.config["models"]
        if is_users(name):
            return Definition(CUSTOM, name, {})
        _require("model", name, list(models))
        return Definition.of_entry(name, models[name])

    def _case(self, case: str) -> tuple[JobPlan, Nested]:
        """The job that gives its series, and the settings that make a case of that."""
        if dataset := self._dataset:
            options = {"title": dataset.name} | {key: getattr(self._own, key) for key in OF_DATA}
            return dataset.labelled if self._own.target else dataset.series, {
                DATA: options | {k: dataset.entry[k] for k in ("train", "modes")}
            }
        cell = self._cell(case)
        own = {"size": cell.size, "compare.task": case} | cell.settings.of(Observation)
        if isinstance(cell.system, GriddedSystem):
            own |= cell.settings.of(cell.system.split)
        return cell.trajectory, overlay(cell.trajectory.settings, nest(own))

    def _cell(self, task: str) -> CellPlan:
        """At the first of the task's sizes."""
        variant = self.plan.variant(self.plan.general.variant)
        _require("task", task, list(variant.config["tasks"]))
        size = systems.load(Layers(variant.task_layers(task)).settings).sizes()[0]
        return variant.cell(task, "linear", size)

    def _warnings(self) -> Iterator[str]:
        if twin := self._definition(YOURS).twin_warning():
            yield f"Warning: {twin}"
        for key in sorted(self.plan.set_by_user):
            section, name = key.split(".")[0], key.split(".")[-1]
            if key in schema.model_keys():
                yield f"Warning: {key} has no effect on `compare`; compare.search has."
            elif section == "compare" and name in (["tasks"] if self._dataset else OF_DATA):
                where = "with" if self._dataset else "without"
                yield f"Warning: {key} has no effect {where} `data`."
            elif section == "observation" and self._dataset:
                yield f"Warning: {key} has no effect with `data`."
            elif section == EQUATIONS and not self._has_own_system:
                yield f"Warning: {key} has no effect, since no system of yours is compared."
            elif section == "dataset" and not self._dataset:
                yield f"Warning: {key} has no effect on `compare` without `data`."
            elif section == "dataset" and name in set(field_names(Dataset)) - set(DATASET_KEYS):
                yield f"Warning: {key} has no effect on `compare`."


def _require(noun: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise unknown(noun, name, known)
