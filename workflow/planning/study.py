"""A study's cells, and the jobs that gather and compare their scores."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from planning.cell import CellPlan
from planning.config_schema import StudyEntry
from planning.job import JobPlan, Needs
from planning.layers import Layer, Layers, reads
from planning.obstacles import obstacle
from qrcflow import metrics
from qrcflow.core.checks import require
from qrcflow.core.nested import nest, overlay
from qrcflow.core.types import Nested, Row
from qrcflow.errors import QrcflowError
from qrcflow.metrics import SYSTEM_MODEL, metric_named
from qrcflow.models import schema
from qrcflow.models.scoring import Forecast
from qrcflow.readouts import Penalty
from qrcflow.simulators.installed import has_qsim
from qrcflow.tasks import systems


@dataclass(frozen=True)
class Variant:
    name: str
    config: Nested  # with the variant laid over it
    layers: tuple[Layer, Layer]  # the top level, and the variant

    @classmethod
    def of(cls, config: Nested, name: str) -> "Variant":
        own = config["variants"].get(name, {})
        top, over = ({k: v for k, v in c.items() if k in schema.overrides()} for c in (config, own))
        return cls(name, overlay(config, own), (Layer("", top), Layer(f"variants.{name}.", over)))

    def task_layers(self, task: str) -> list[Layer]:
        return [*self.layers, Layer(f"tasks.{task}.", self.config["tasks"][task])]

    def cell(self, task: str, model: str, size: int, *of_study: Layer) -> CellPlan:
        own = Layer(f"models.{model}.", self.config["models"][model])
        return CellPlan(
            self.name, task, model, size, Layers([*self.task_layers(task), *of_study, own])
        )


@dataclass(frozen=True)
class StudyPlan:
    variant: Variant
    name: str
    set_by_user: Collection[str] = ()

    @cached_property
    def entry(self) -> StudyEntry:
        return StudyEntry(**self.variant.config["studies"][self.name])

    @cached_property
    def columns(self) -> dict[str, str]:
        """Swept key → its column, which is the key's last part unless that is taken."""
        keys = [key for key, values in self.entry.sweep.items() if values]
        short = [key.rpartition(".")[2] for key in keys]
        is_clear = len(set(short) - {"size", "model", "seed", "metric", "value"}) == len(keys)
        return dict(zip(keys, short if is_clear else keys, strict=True))

    @cached_property
    def cells(self) -> list[tuple[Row, CellPlan]]:
        """Each with its labels: the swept values, the size and the model."""
        entry, found = self.entry, []
        for values in product(*(entry.sweep[key] or () for key in self.columns)):
            by_key = dict(zip(self.columns, values, strict=True))
            point = Layer(f"{self._place}.sweep.", nest(by_key))
            swept = dict(zip(self.columns.values(), values, strict=True))
            for size, model in product(entry.sizes or self._system.sizes(), entry.models):
                cell = self.variant.cell(entry.task, model, size, self._fixed, point)
                found.append((swept | {"size": size, "model": model}, cell))
        return found

    @cached_property
    def scores(self) -> JobPlan:
        jobs: dict[str, JobPlan] = {}

        def index(job: JobPlan) -> int:
            jobs.setdefault(job.path, job)
            return list(jobs).index(job.path)

        sources = []
        for labels, cell in self.cells:
            for stage in self._stages_of(cell):
                of_system = {"model": SYSTEM_MODEL} if stage == "lyapunov" else {}
                source = {"labels": labels | of_system, "input": index(getattr(cell, stage))}
                # κ is taken at the α of the readout: the validated one, or else the fixed one.
                if stage == "conditioning" and cell.settings[Penalty].alphas:
                    source["alpha_input"] = index(cell.ridge)
                elif stage == "conditioning":
                    source["settings"] = {"readout": {"alpha": cell.settings[Penalty].alpha}}
                if source not in sources:
                    sources.append(source)
        settings = {
            "study": self.name,
            "swept": list(self.columns.values()),
            "metrics": self.entry.metrics,
            "sources": sources,
            "references": self._references,
            "notes": self._notes,
            "accept": sorted(self.entry.accept or ()),
        }
        return JobPlan(
            f"results/{self.variant.name}/scores/{self.name}.h5",
            "scores",
            settings,
            {"results": list(jobs.values())},
            tuple(metrics.files()[name] for name in self.entry.metrics),
            needs=self._check,
            messages=self._messages,
        )

    @cached_property
    def statistics(self) -> JobPlan:
        first, *others = self.entry.models
        compare = self.entry.compare or {first: others}
        pairs = [[model, rival] for model, rivals in compare.items() for rival in rivals or []]
        path = f"results/{self.variant.name}/statistics/{self.name}.h5"
        return JobPlan(path, "statistics", {"pairs": pairs}, {"scores": [self.scores]})

    def jobs_of(self, cell: CellPlan) -> list[JobPlan]:
        """Those whose settings decide the cell's scores."""
        jobs = [getattr(cell, stage) for stage in self._stages_of(cell)]
        if "conditioning" in self._stages_of(cell):
            penalty = replace(cell.conditioning, settings=nest(cell.settings.of(Penalty)))
            jobs.append(cell.ridge if cell.settings[Penalty].alphas else penalty)
        return jobs

    @property
    def _place(self) -> str:
        return f"studies.{self.name}"

    @cached_property
    def _stages(self) -> list[str]:
        return list(dict.fromkeys(metric_named(name).stage for name in self.entry.metrics))

    def _stages_of(self, cell: CellPlan) -> list[str]:
        return [stage for stage in self._stages if not obstacle(cell.settings, stage)]

    @cached_property
    def _fixed(self) -> Layer:
        """The study's `set`, and a closed loop if a metric needs one."""
        fixed = Layer(f"{self._place}.set.", self.entry.set)
        forecast = Layers([*self.variant.task_layers(self.entry.task), fixed]).settings[Forecast]
        if forecast.closed_loop or not any(metric_named(m).closed_loop for m in self.entry.metrics):
            return fixed
        return fixed._replace(values=overlay(fixed.values, {"forecast": {"closed_loop": True}}))

    @cached_property
    def _system(self) -> systems.System:
        return systems.load(self._base.settings)

    @cached_property
    def _base(self) -> Layers:
        return Layers([*self.variant.task_layers(self.entry.task), self._fixed])

    def _overriders(self, key: str, model: str) -> list[str] | None:
        """What keeps a swept key from a model's results. None if it reaches any of them."""
        found = []
        for cell in (cell for _, cell in self.cells if cell.model == model):
            jobs = self.jobs_of(cell)
            by = cell.layers.overrider(f"{self._place}.sweep.", key, jobs)
            if not by and reads(jobs, key):
                return None
            found += [by] if by else []
        return found

    @cached_property
    def _references(self) -> dict[str, list[str]]:
        """Model → the swept columns that do not reach it."""
        found: dict[str, list[str]] = {}
        for model, key in product(self.entry.models, self.columns):
            if self._overriders(key, model) is not None:
                found.setdefault(model, []).append(self.columns[key])
        return found

    @cached_property
    def _notes(self) -> list[Row]:
        """What a reader of the scores must know: each a `text`, with the labels it applies to."""
        notes = []
        for labels, cell in self.cells:
            for name in self.entry.metrics:
                if why := obstacle(cell.settings, metric_named(name).stage):
                    text = f"{name} does not apply to {cell.model}: {why}"
                    notes.append({"model": cell.model, "metric": name, "text": text})
            if missing := cell.components_without_qubit():
                listed = ", ".join(map(str, missing))
                text = f"{cell.model} has no qubit for component {listed}, counted from 0"
                notes.append(labels | {"text": text})
        return [note for index, note in enumerate(notes) if note not in notes[:index]]

    def _messages(self) -> Iterator[str]:
        for _, cell in self.cells:
            yield from cell.layers.warnings(self.jobs_of(cell), self.set_by_user)
            for key in cell.idle_keys():
                if key in self.set_by_user:
                    yield f"Warning: {key} has no effect on that model."
        for model, rivals in self.entry.compare.items():
            key = f"{self._place}.compare.{model}"
            absent = [name for name in [model, *(rivals or [])] if name not in self.entry.models]
            if rivals and absent and key in self.set_by_user:
                yield f"Warning: {key} names {', '.join(absent)}, which the study does not run."
        sizes = self._system.sizes_key
        if sizes and self.entry.sizes and (given := self._base.origin(sizes)) in self.set_by_user:
            yield f"Warning: {given} has no effect where {self._place}.sizes overrides it."
        for model, columns in self._references.items():
            yield f"Note: in {self._place}, {model} is a reference for {', '.join(columns)}."
        yield from (f"Note: in {self._place}, {note['text']}." for note in self._notes)

    def _check(self) -> Needs:
        """It serves as the `needs` of the scores, so only a study that is asked for is refused."""
        if not self.scores.upstream:
            reasons = "; ".join(note["text"] for note in self._notes)
            raise QrcflowError(f"No metric of {self._place} applies to any model: {reasons}.")
        for _, cell in self.cells:
            allowed = cell.system.allowed_sizes
            limits = f"from {allowed.start} to {allowed.stop - 1} for {cell.system.name}"
            require(cell.size in allowed, f"{self._place}.sizes", cell.size, limits)
            same = "seeds" not in cell.layers.keys_under("models.")
            require(same, f"models.{cell.model}.seeds", cell.settings.seeds, "unset, to pair them")
            for place, lists in (("sweep", self.entry.sweep), ("search", cell.settings.search)):
                if "qsim" in (lists.get("circuit.backend") or ()) and not has_qsim():
                    raise QrcflowError(
                        f"In {self._place}, {place}.circuit.backend names qsim, which is not "
                        "installed here. Leave it out."
                    )
        for key in self.columns:
            found = [self._overriders(key, model) for model in self.entry.models]
            if None not in found:
                keys = ", ".join(dict.fromkeys(by for each in found for by in each or ()))
                cause = (
                    f"it is overridden by {keys}" if keys else "no model or metric of it reads that"
                )
                raise QrcflowError(
                    f"Config key {self._place}.sweep.{key} would change no result: {cause}."
                )
        return Needs()
