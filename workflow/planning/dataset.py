"""The jobs of a user's data file.

series → tuning → evaluation → model → forecast and backtest → scores, summary and figures

A collection goes: series → parts → ranking, forecasts and figure.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from planning.config_schema import reading_options
from planning.dataset_settings import Dataset
from planning.job import JobPlan, Needs
from planning.user_files import data_file, reservoir_files
from qrcflow import readouts, reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from qrcflow.models.catalogue.choices import checked_space
from qrcflow.models.catalogue.definition import CUSTOM, MEASURED, Definition
from qrcflow.models.catalogue.spaces import Space
from qrcflow.models.forecaster.series_model import MOST_TRAINED_ROWS
from qrcflow.models.forecaster.series_tuning import BUDGET
from qrcflow.reservoirs import is_users

FIGURES = ("forecast", "backtest", "errors", "diagnostics")
COLLECTION_FILES = ("scores.csv", "ranking.csv", "comparisons.csv", "forecast.csv", "summary.txt")
FORMS = ("pdf", "png", "svg")
BYTES_PER_ROW, MEMORY_PER_ROW, MEMORY_PER_BYTE = 16, 20e3, 12
SHORT_SERIES, SECONDS_PER_TRIAL = 100, 0.1
# The time of a job, as a share of one that runs a reservoir for every trial or seed.
LIGHT_SHARE = 0.4


def modules_of(definition: Definition) -> tuple[str, ...]:
    """What the model imports by name, at any value of its search."""
    first, modules = {key: values[0] for key, values in definition.space.items()}, []
    points = [first | {key: v} for key, values in definition.space.items() for v in values[1:]]
    for trial in map(definition.at, [first, *points]):
        modules += [*reservoirs.modules(trial), readouts.module(trial).__name__]
    return tuple(dict.fromkeys(modules))


@dataclass(frozen=True)
class DatasetPlan:
    name: str
    entry: Nested  # `dataset`, overlaid by this one's entry
    config: Nested
    warnings: Sequence[str] = ()

    @cached_property
    def own(self) -> Dataset:
        return Settings({"dataset": self.entry})[Dataset]

    @cached_property
    def series(self) -> JobPlan:
        options = {key: self.entry[key] for key in reading_options() if key in self.entry}
        exog = self.own.exog
        layout = {"exog": [exog] if isinstance(exog, str | int | float) else exog}
        layout |= {"groups": self.entry["groups"], "collection": self.entry["collection"]}
        return self._reading("series", options | {k: v for k, v in layout.items() if v}, "path")

    @property
    def labelled(self) -> JobPlan:
        """For `compare`: the table beside its column `compare.target`, which may hold words."""
        options = self.series.settings | {"target": self.config["compare"]["target"]}
        # A pixel that is always dark is an input too.
        return self._reading("labelled", {"constant": "keep"} | options, "path")

    @cached_property
    def features(self) -> JobPlan:
        given = self.entry["features"]
        if given is None:
            raise QrcflowError(f"Config key datasets.{self.name}.features is not set.")
        # An outcome that never occurs is a feature too.
        options = {"constant": "keep"} | (given if isinstance(given, dict) else {"path": given})
        return self._reading("features", options, "features.path")

    def table(self, table: str) -> JobPlan:
        return getattr(self, table)

    @property
    def models(self) -> list[str]:
        given = {CUSTOM: self.own.reservoir, MEASURED: self.own.features}
        return [*self.own.models, *(name for name, value in given.items() if value)]

    def tuning(self, model: str) -> JobPlan:
        self._require_model(model, [name for name in self.models if name != MEASURED])
        if self.own.collection:
            raise QrcflowError(
                f"The dataset {self.name} is a collection; build it with `forecast`."
            )
        settings = self._wishes | {"space": self._definition(model).space}
        job = self._of_model("tuning", model, settings, {"series": [self.series]})
        return replace(job, messages=self._messages)

    def evaluation(self, model: str) -> JobPlan:
        if model == MEASURED:
            return self.measured
        settings: Nested = {
            "train": self.own.train,
            "horizon": self.own.horizon,
            "seeds": self._seeds,
        }
        settings |= {"bounds": self.own.bounds}
        inputs = {"series": [self.series], "tuning": [self.tuning(model)]}
        return self._of_model("evaluation", model, settings, inputs)

    @cached_property
    def measured(self) -> JobPlan:
        settings: Nested = {
            "train": self.own.train,
            "modes": self.own.modes,
            "seed": self._seeds[0],
        }
        settings |= {"bounds": self.own.bounds}
        inputs = {"series": [self.series], "features": [self.features]}
        path, modules = f"evaluation/{MEASURED}.h5", ("qrcflow.readouts.ridge",)
        return self._job(path, MEASURED, settings | {"model": MEASURED}, inputs, modules)

    @cached_property
    def model(self) -> JobPlan:
        tunings = list(map(self.tuning, [self.own.model] if self.own.model else self.own.models))
        modules = tuple(module for job in tunings for module in job.modules)
        rivals = [job.settings["model"] for job in tunings if len(tunings) > 1]
        inputs = {"series": [self.series], "tunings": tunings}
        inputs["evaluations"] = list(map(self.evaluation, rivals))
        return self._job("model.h5", "model", {"train": self.own.train}, inputs, modules)

    @cached_property
    def forecast(self) -> JobPlan:
        tuned = [job.settings for job in self.model.inputs["tunings"]]
        yours = {each["model"]: each["kind"] for each in tuned if is_users(each["kind"])}
        settings = {"horizon": self.own.horizon, "level": self.own.level, "reservoirs": yours}
        inputs = {"series": [self.series], "model": [self.model]}
        return self._job("forecast.h5", "forecast", settings, inputs, self.model.modules)

    @cached_property
    def scores(self) -> JobPlan:
        settings = {"name": self.name, "figures": f"figures/data/{self.name}"}
        return self._job("scores.csv", "scores", settings, self._results)

    @cached_property
    def figures(self) -> JobPlan:
        modules = tuple(f"qrcflow.report.plots.data.{name}" for name in FIGURES)
        path = f"figures/data/{self.name}/forecast.pdf"
        return JobPlan(path, "data.figures", {}, self._results, modules, needs=self._needs(0))

    def part(self, part: str) -> JobPlan:
        """Of a collection. Planning does not parse the file, so a setting gives their number."""
        if not self.own.collection:
            raise QrcflowError(f"Config key datasets.{self.name}.collection is not set.")
        if keys := [key for key in ("exog", "groups", "features", "modes") if self.entry[key]]:
            raise QrcflowError(
                f"Config key datasets.{self.name}.{keys[0]} does not go with `collection`, in "
                "which each column is forecast from its own past alone."
            )
        if self.own.model:
            self._require_model(self.own.model, self.models)
        each = [self._of_model("tuning", model, {}, {}) for model in self.models]
        settings = self._wishes | {"part": int(part), "parts": self.own.parts}
        settings |= {
            "horizon": self.own.horizon,
            "level": self.own.level,
            "candidates": [self.own.model] if self.own.model else list(self.own.models),
            "models": [
                job.settings | {"space": self._definition(model).space}
                for model, job in zip(self.models, each, strict=True)
            ],
        }
        modules = tuple(dict.fromkeys(module for job in each for module in job.modules))
        path, inputs = f"collection/parts/{part}.h5", {"series": [self.series]}
        return replace(
            self._job(path, "collection_part", settings, inputs, modules),
            files=tuple(file for job in each for file in job.files),
            needs=self._part_needs,
            messages=self._messages,
        )

    @cached_property
    def collection(self) -> JobPlan:
        inputs = {
            "series": [self.series],
            "parts": [self.part(str(k)) for k in range(self.own.parts)],
        }
        return self._job("collection/scores.csv", "collection", {"name": self.name}, inputs)

    def targets(self) -> list[str]:
        """Each output by name, so that any one that was deleted is made again."""
        if self.own.collection:
            files = [self._path(f"collection/{name}") for name in COLLECTION_FILES]
            return files + [f"figures/data/{self.name}/collection.{form}" for form in FORMS]
        figures = [f"figures/data/{self.name}/{name}.{form}" for name in FIGURES for form in FORMS]
        jobs = [self.model, self.forecast, self.scores]
        others = map(self._path, ("forecast.csv", "backtest.csv", "summary.txt"))
        return [*(job.path for job in jobs), *others, *figures]

    @property
    def _results(self) -> dict[str, list[JobPlan]]:
        evaluations = list(map(self.evaluation, self.models))
        return {"series": [self.series], "forecast": [self.forecast], "evaluations": evaluations}

    @property
    def _wishes(self) -> Nested:
        """What the tuning reads."""
        horizon = "tuning_horizon" if self.own.tuning_horizon else "horizon"
        keys = ("train", "modes", "bounds", horizon, "members", "budget")
        return {key: self.entry[key] for key in keys} | {"seed": self._seeds[0]}

    @property
    def _seeds(self) -> list[int]:
        return self.config["seeds"]

    @property
    def _budget(self) -> int:
        """For the estimates of time. A short series may get more trials, but they are quick."""
        return self.own.budget or BUDGET

    @cached_property
    def _given(self) -> Space:
        return checked_space(self.own.settings)

    def _definition(self, model: str) -> Definition:
        """With those of the dataset's settings that the model reads."""
        if model == CUSTOM and self.own.reservoir:
            definition = Definition(CUSTOM, self.own.reservoir, {})
        elif model in self.config["models"]:
            definition = Definition.of_entry(model, self.config["models"][model])
        else:
            raise unknown("model", model, self.config["models"], f"datasets.{self.name}.models")
        definition = definition.given(self._given)
        keys = definition.keys()
        return replace(definition, space={k: v for k, v in definition.space.items() if k in keys})

    def _messages(self) -> list[str]:
        used = {k for name in self.models if name != MEASURED for k in self._definition(name).space}
        idle = [key for key in self._given if key not in {*used, "readout.alphas"}]
        place = f"dataset {self.name}"
        messages = [f"Warning: setting {k} has no effect on the models of {place}." for k in idle]
        for name in self.own.models:
            entry = Definition.of_entry(name, self.config["models"][name])
            if twin := entry.twin_warning():
                messages.append(f"Warning: {twin}")
        if self.own.parts != Dataset.parts and not self.own.collection:
            messages.append(f"Warning: parts has no effect on {place}, which is no collection.")
        return [*self.warnings, *messages]

    def _reading(self, name: str, options: Nested, key: str) -> JobPlan:
        file = data_file(options.get("path"), f"datasets.{self.name}.{key}")
        path, needs = self._path(f"{name}.h5"), Needs(MEMORY_PER_BYTE * file.stat().st_size)
        return JobPlan(path, "data.series", options, files=(file,), needs=lambda: needs)

    def _of_model(self, stage: str, model: str, settings: Nested, inputs: Nested) -> JobPlan:
        definition = self._definition(model)
        job = self._job(
            f"{stage}/{model}.h5",
            stage,
            settings | {"model": model, "kind": definition.kind},
            inputs,
            modules_of(definition),
        )
        share = LIGHT_SHARE if definition.kind == "identity" else 1.0
        files = reservoir_files(definition.kind) if is_users(definition.kind) else ()
        return replace(job, files=files, needs=self._needs(MEMORY_PER_ROW, share))

    def _job(
        self,
        file: str,
        script: str,
        settings: Nested,
        inputs: Nested,
        modules: tuple[str, ...] = (),
    ) -> JobPlan:
        needs = self._needs(MEMORY_PER_ROW if modules else 0)
        return JobPlan(self._path(file), f"data.{script}", settings, inputs, modules, needs=needs)

    def _needs(self, memory_per_row: float, share: float = LIGHT_SHARE) -> Callable[[], Needs]:
        """From the file's size alone, since planning does not parse it."""
        size = self.series.files[0].stat().st_size
        rows = min(size / BYTES_PER_ROW, MOST_TRAINED_ROWS)
        seconds = 4 * self._budget + len(self._seeds) * (1e-4 * rows + 1e-7 * size)
        seconds += 5e-3 * len(self._seeds) * self.own.horizon
        memory = memory_per_row * rows + MEMORY_PER_BYTE * size
        return lambda: Needs(memory, share * seconds, advice="Save a part of the data.")

    def _part_needs(self) -> Needs:
        """A file of short series takes longest for its size."""
        series = self.series.files[0].stat().st_size / (BYTES_PER_ROW * SHORT_SERIES)
        trials = (1 + series / self.own.parts) * len(self.models) * self._budget
        return self._needs(MEMORY_PER_ROW / 10)()._replace(seconds=SECONDS_PER_TRIAL * trials)

    def _require_model(self, model: str, known: list[str]) -> None:
        if model == CUSTOM and model not in known:
            raise QrcflowError(f"Model {CUSTOM} needs config key datasets.{self.name}.reservoir.")
        if model not in known:
            raise unknown("model", model, known, f"datasets.{self.name}.models")

    def _path(self, file: str) -> str:
        return f"results/data/{self.name}/{file}"
