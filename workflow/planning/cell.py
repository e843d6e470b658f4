"""A cell is one model on one task at one size, with all its seeds. These are its numeric jobs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from planning import needs
from planning.digest import digest
from planning.job import Job, Needs
from qrcflow import readouts, reservoirs
from qrcflow.core.settings import flatten, grid, overlay, select
from qrcflow.core.types import Settings
from qrcflow.tasks import systems

LONGEST_LABEL = 120
TREATMENT = [f"readout.{key}" for key in ("window", "directions", "shuffle")]


def spell(value: Any) -> str:
    if isinstance(value, list):
        return "_".join(map(spell, value))
    return str(value).lower().removesuffix(".0")


@dataclass(frozen=True)
class Cell:
    variant: str
    task: str
    model: str
    settings: Settings
    study_keys: tuple[str, ...] = ()  # what the study sets or sweeps
    model_keys: tuple[str, ...] = ()  # what the model sets

    @property
    def system(self) -> systems.System:
        return systems.load(self.settings)

    @cached_property
    def trajectory(self) -> Job:
        name = "runs" if self.system.gridded else str(self.settings["size"])
        keys = ["system", *self.system.uses(self.settings)]
        return self._job("trajectory", name, keys, [], needs.trajectory, [self._system_module])

    @cached_property
    def pod(self) -> Job:
        name = self.settings["system"]
        section = self.settings[name]
        own_run = {"seeds": [section["pod_seed"]], name: {"snapshots": section["pod_snapshots"]}}
        renamed = {"seeds": f"{name}.pod_seed", f"{name}.snapshots": f"{name}.pod_snapshots"}
        keys = ["system", *(renamed.get(key, key) for key in self.system.uses(self.settings))]
        label = self._label(select(self.settings, keys), self._all_keys)
        run = replace(
            replace(self, settings=overlay(self.settings, own_run)).trajectory,
            path=self._path("trajectory", f"pod_run{label}"),
        )
        keys = [*keys, f"{name}.pod_modes", f"{name}.mode_signs"]
        return replace(self._job("pod", "modes", keys, [], needs.pod), inputs=(run,))

    @cached_property
    def series(self) -> Job:
        if not self.system.gridded:
            return self.trajectory
        keys = [f"{self.settings['system']}.train_snapshots"]
        inputs = [self.trajectory, self.pod]
        return self._job("projection", "coefficients", keys, inputs, needs.projection)

    @cached_property
    def features(self) -> Job:
        name = f"{self.settings['size']}/{self.settings['features']['kind']}"
        keys, modules = reservoir_parts(self.settings)
        return self._job("features", name, keys, [self.series], needs.features, modules)

    def result(self, stage: str) -> Job | None:
        """The job that scores this cell on the metrics of `stage`, or None if they don't apply."""
        if stage == "lyapunov":
            keys = ["system", "lyapunov", "seeds", *self.system.uses(self.settings)]
            size = str(self.settings["size"])
            return self._job(stage, size, keys, [], needs.lyapunov, [self._system_module])
        if stage == "ridge":
            return self._tuning() if self.search else self._ridge()
        if self.search or self.settings["readout"]["kind"] != "ridge":
            return None
        if stage == "conditioning":
            keys = [*TREATMENT, "readout.scaling", "readout.intercept"]
            return self._result(stage, keys, [self.features], needs.readout)
        keys = [*TREATMENT, "readout.target", "readout.validation"]
        inputs = [self.features, self.series]
        return self._result(stage, keys, inputs, needs.diagnostics, ["qrcflow.readouts.ridge"])

    @cached_property
    def search(self) -> dict[str, list[Any]]:
        return {key: values for key, values in self.settings["search"].items() if values}

    def _ridge(self) -> Job:
        keys, modules = readout_parts(self.settings)
        inputs = [self.features, *self._problem()]
        return self._result("ridge", keys, inputs, needs.forecast, modules)

    def _tuning(self) -> Job:
        keys, modules = ["search", "tuning"], list[str]()
        kinds = {key: values for key, values in self.search.items() if key.endswith(".kind")}
        for trial in grid(kinds):
            for parts in (reservoir_parts, readout_parts):
                more_keys, more_modules = parts(overlay(self.settings, trial))
                keys, modules = keys + more_keys, modules + more_modules
        return self._result("tuning", keys, self._problem(), needs.tuning, modules)

    def _problem(self) -> list[Job]:
        targets = self.search.get("readout.target") or [self.settings["readout"]["target"]]
        uses_physics = self.system.gridded and "residual" in targets
        return [self.series, self.pod] if uses_physics else [self.series]

    def _result(
        self,
        stage: str,
        keys: list[str],
        inputs: list[Job],
        estimate: Callable[[Settings], Needs],
        modules: Iterable[str] = (),
    ) -> Job:
        if any(job.script == "pod" for job in inputs):
            keys = [*keys, f"{self.settings['system']}.correction"]
        job = self._job(stage, "", keys, inputs, estimate, modules)
        # The model's name already stands for what the model sets.
        label = self._label(job.settings, self.study_keys)
        return replace(job, path=self._path(stage, f"{self.settings['size']}/{self.model}{label}"))

    def _job(
        self,
        stage: str,
        name: str,
        keys: Iterable[str],
        inputs: list[Job],
        estimate: Callable[[Settings], Needs],
        modules: Iterable[str] = (),
    ) -> Job:
        """A job's settings include those upstream, so that each file states all that made it."""
        settings = overlay({}, *(job.settings for job in inputs), select(self.settings, keys))
        path = self._path(stage, name + self._label(settings, self._all_keys))
        estimate_now = partial(estimate, self.settings)
        return Job(path, stage, settings, tuple(inputs), tuple(modules), needs=estimate_now)

    def _path(self, stage: str, name: str) -> str:
        return f"results/{self.variant}/{stage}/{self.task}/{name}.h5"

    @staticmethod
    def _label(used: Settings, overridden: Iterable[str]) -> str:
        """Names the overrides that a job uses, so that cells which agree on them share its file."""
        values = flatten(used)
        label = "".join(
            f"+{key}~{spell(values[key])}" for key in sorted(values.keys() & overridden)
        )
        return label if len(label) <= LONGEST_LABEL else f"+{digest(label)}"

    @property
    def _all_keys(self) -> list[str]:
        return [key for key in self.study_keys + self.model_keys if key != "features.kind"]

    @property
    def _system_module(self) -> str:
        return f"qrcflow.tasks.systems.{self.settings['system']}"


def reservoir_parts(settings: Settings) -> tuple[list[str], list[str]]:
    """The config keys and the modules that a reservoir uses."""
    module = reservoirs.module(settings)
    loaded = module.loaded_modules(settings) if hasattr(module, "loaded_modules") else []
    return ["features", "size", "seeds", *module.SETTINGS], [module.__name__, *loaded]


def readout_parts(settings: Settings) -> tuple[list[str], list[str]]:
    module = readouts.module(settings)
    keys = ["readout.kind", "readout.window", "readout.target", "forecast", *module.SETTINGS]
    # Where α is validated, `readout.alpha` is not read, and changing it must not rerun the job.
    unused = "readout.alpha" if settings["readout"]["alphas"] else ""
    return [key for key in flatten(select(settings, keys)) if key != unused], [module.__name__]
