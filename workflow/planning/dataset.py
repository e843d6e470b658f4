"""The jobs of a user's data file.

series → tuning → evaluation → scores and summary
            └───→ model → forecast ──┴→ figures
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from planning.config_schema import READING
from planning.job import Job, Needs
from planning.user_files import data_file, reservoir_files
from planning.validation import unknown
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.design import MOST_TRAINED_ROWS
from qrcflow.models.forecaster.spaces import BUDGET, CUSTOM, KINDS, MEASURED, checked_space

FIGURES = ("forecast", "errors", "diagnostics")
FIGURE_PATHS = [
    f"figures/data/{{name}}/{figure}.{form}" for figure in FIGURES for form in ("pdf", "png", "svg")
]
BYTES_PER_ROW, MEMORY_PER_ROW, MEMORY_PER_BYTE = 16, 20e3, 12


@dataclass(frozen=True)
class Dataset:
    name: str
    entry: Settings
    seeds: list[int]

    @cached_property
    def series(self) -> Job:
        options = {key: self.entry[key] for key in READING if key in self.entry}
        return self._reading("series", options, "path")

    @cached_property
    def features(self) -> Job:
        given = self.entry["features"]
        if given is None:
            raise QrcflowError(f"Config key datasets.{self.name}.features is not set.")
        # An outcome that never occurs is a feature too.
        options = {"constant": "keep"} | (given if isinstance(given, dict) else {"path": given})
        return self._reading("features", options, "features.path")

    def table(self, table: str) -> Job:
        return self.series if table == "series" else self.features

    @property
    def models(self) -> list[str]:
        own = {CUSTOM: self.entry["reservoir"], MEASURED: self.entry["features"]}
        return [*self.entry["models"], *(name for name, given in own.items() if given)]

    def tuning(self, model: str) -> Job:
        self._require_model(model, [name for name in self.models if name != MEASURED])
        checked_space(self.entry["settings"])
        settings = self._own("train", "modes", "settings") | {
            "seed": self.seeds[0],
            "budget": self._budget,
        }
        return self._of_model("tuning", model, settings, (self.series,))

    def evaluation(self, model: str) -> Job:
        self._require_model(model, self.models)
        if model == MEASURED:
            settings = self._own("train", "modes") | {"seed": self.seeds[0], "model": model}
            inputs, modules = (self.series, self.features), ("qrcflow.readouts.ridge",)
            return self._job(f"evaluation/{model}.h5", model, settings, inputs, modules)
        settings = self._own("train", "horizon") | {"seeds": self.seeds}
        return self._of_model("evaluation", model, settings, (self.series, self.tuning(model)))

    @cached_property
    def model(self) -> Job:
        names = [self.entry["model"]] if self.entry["model"] else self.entry["models"]
        tunings = [self.tuning(name) for name in names]
        settings = self._own("train") | self._reservoir(names)
        modules = tuple(module for job in tunings for module in job.modules)
        return self._job("model.h5", "model", settings, (self.series, *tunings), modules)

    @cached_property
    def forecast(self) -> Job:
        settings = self._own("horizon", "level") | self._reservoir([self.entry["model"]])
        inputs = (self.series, self.model)
        return self._job("forecast.h5", "forecast", settings, inputs, self.model.modules)

    @cached_property
    def scores(self) -> Job:
        settings = {"name": self.name, "figures": f"figures/data/{self.name}"}
        return self._job("scores.csv", "scores", settings, self._results)

    @cached_property
    def figures(self) -> Job:
        modules = tuple(f"qrcflow.report.plots.data.{name}" for name in FIGURES)
        path = FIGURE_PATHS[0].format(name=self.name)
        return Job(path, "data.figures", {}, self._results, modules, needs=self._needs(0))

    @property
    def companions(self) -> list[str]:
        """The second and later outputs of the jobs above."""
        figures = [path.format(name=self.name) for path in FIGURE_PATHS[1:]]
        return [self._path("forecast.csv"), self._path("summary.txt"), *figures]

    @property
    def _results(self) -> tuple[Job, ...]:
        return self.series, self.forecast, *map(self.evaluation, self.models)

    @property
    def _budget(self) -> int:
        return self.entry["budget"] or BUDGET

    def _reading(self, name: str, options: Settings, key: str) -> Job:
        file = data_file(options.get("path"), f"datasets.{self.name}.{key}")
        path, needs = self._path(f"{name}.h5"), Needs(MEMORY_PER_BYTE * file.stat().st_size)
        return Job(path, "data.series", options, files=(file,), needs=lambda: needs)

    def _of_model(self, stage: str, model: str, settings: Settings, inputs: tuple[Job, ...]) -> Job:
        features, readout = KINDS[model]
        modules = [f"qrcflow.reservoirs.{features}", f"qrcflow.readouts.{readout}"]
        modules += ["qrcflow.simulators.numba_backend"] * (features == "qrc")
        files = reservoir_files(self.entry["reservoir"]) if model == CUSTOM else ()
        settings = settings | {"model": model} | self._reservoir([model])
        path, needs = self._path(f"{stage}/{model}.h5"), self._needs(MEMORY_PER_ROW)
        return Job(path, f"data.{stage}", settings, inputs, tuple(modules), files, needs)

    def _job(
        self,
        file: str,
        script: str,
        settings: Settings,
        inputs: tuple[Job, ...],
        modules: tuple[str, ...] = (),
    ) -> Job:
        needs = self._needs(MEMORY_PER_ROW if modules else 0)
        return Job(self._path(file), f"data.{script}", settings, inputs, modules, needs=needs)

    def _needs(self, memory_per_row: float) -> Callable[[], Needs]:
        """From the file's size alone, since planning does not parse it."""
        size = self.series.files[0].stat().st_size
        rows = min(size / BYTES_PER_ROW, MOST_TRAINED_ROWS)
        seconds = 4 * self._budget + len(self.seeds) * (1e-4 * rows + 1e-7 * size)
        seconds += 5e-3 * len(self.seeds) * self.entry["horizon"]
        memory = memory_per_row * rows + MEMORY_PER_BYTE * size
        return lambda: Needs(memory, seconds, advice="Save a part of the data.")

    def _own(self, *keys: str) -> Settings:
        return {key: self.entry[key] for key in keys}

    def _reservoir(self, models: list[str]) -> Settings:
        return self._own("reservoir") if CUSTOM in models else {}

    def _require_model(self, model: str, known: list[str]) -> None:
        if model == CUSTOM and model not in known:
            raise QrcflowError(f"Model {CUSTOM} needs config key datasets.{self.name}.reservoir.")
        if model not in known:
            raise unknown("model", model, known, f"datasets.{self.name}.models")

    def _path(self, file: str) -> str:
        return f"results/data/{self.name}/{file}"
