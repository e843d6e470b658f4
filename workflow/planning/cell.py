"""A cell is one model on one task at one size, with all its seeds. These are its numeric jobs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from planning import needs
from planning.job import JobPlan, Needs
from planning.labels import label, reservoir_name
from planning.layers import Layer, Layers
from planning.user_files import counts_files, ignored_keys, reservoir_files, source_files
from qrcflow import readouts, reservoirs
from qrcflow.core.nested import flatten, nest, overlay
from qrcflow.core.settings import Section, Seeds, Settings
from qrcflow.core.types import Nested
from qrcflow.diagnostics.capacity import Search
from qrcflow.diagnostics.climate import Climate
from qrcflow.diagnostics.lyapunov import Lyapunov
from qrcflow.models.scoring import Forecast
from qrcflow.models.tuning import Tuning
from qrcflow.readouts import Penalty, Rows, Target, Validation
from qrcflow.readouts.linear.treatment import Controls, Scaling
from qrcflow.reservoirs import Features, Options, Qubits
from qrcflow.reservoirs.delays import Inputs
from qrcflow.simulators.angles import Angles
from qrcflow.simulators.installed import installed_backend
from qrcflow.simulators.quantum_reservoir import Simulator
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map
from qrcflow.tasks.gridded import GriddedSystem, load_gridded
from qrcflow.tasks.observation import Observation
from qrcflow.tasks.systems import SystemChoice

Sections = Iterable[type[Section]]
NamedInputs = dict[str, list[JobPlan]]
Estimate = Callable[[Settings], Needs]


@dataclass(frozen=True)
class CellPlan:
    variant: str
    task: str
    model: str
    size: int
    layers: Layers

    @cached_property
    def settings(self) -> Settings:
        """A searched key stands at its first value, so that no other value of it reruns a job."""
        first = {key: values[0] for key, values in self._search.items()}
        backend = installed_backend(self.layers.settings[Simulator].backend)
        given, own = self.layers.settings, {"size": self.size, "circuit.backend": backend}
        if systems.load(given).size_is_qubits and not given[Qubits].qubits:
            own["circuit.qubits"] = self.size
        return given.at(own | first)

    @cached_property
    def system(self) -> systems.System:
        return systems.load(self.settings)

    # The jobs, in the order of the method

    @cached_property
    def trajectory(self) -> JobPlan:
        is_gridded = isinstance(self.system, GriddedSystem)
        name, size = ("runs", {}) if is_gridded else (str(self.size), {"size": self.size})
        return self._simulation("trajectory", name, [], needs.trajectory, size)

    @cached_property
    def pod(self) -> JobPlan:
        system = load_gridded(self.settings)
        fit, snapshots = self.settings[system.pod_fit], system.snapshots.dotted("snapshots")
        if fit.pod_source == "training":
            sections: Sections = [system.pod_fit, system.split]
            return self._job("pod", "modes", sections, {"trajectory": [self.trajectory]}, needs.pod)
        # The modes come from a run of their own, which has another seed and length.
        own = {"seeds": [fit.pod_seed], snapshots: fit.pod_snapshots}
        unshared = {system.shared_run_key: None} if system.shared_run_key else {}
        own_run = Layer("pod.", nest(own | unshared))
        run = replace(self, layers=Layers([*self.layers.layers, own_run])).trajectory
        basin = self.settings.of(*set(system.sections()) - {Seeds, system.snapshots})
        chosen = nest(self.settings.of(SystemChoice, system.pod_fit) | basin)
        run_label = self._label(chosen, "pod_modes", "mode_signs")
        run = replace(run, path=self._path("trajectory", f"pod_run{run_label}"))
        job = self._job("pod", "modes", [SystemChoice, system.pod_fit], {}, needs.pod, basin)
        return replace(job, inputs={"trajectory": [run]})

    @cached_property
    def series(self) -> JobPlan:
        if not isinstance(self.system, GriddedSystem):
            return self.trajectory
        inputs = {"trajectory": [self.trajectory], "pod": [self.pod]}
        return self._job(
            "projection", "coefficients", [self.system.split], inputs, needs.projection
        )

    @cached_property
    def features(self) -> JobPlan:
        name = reservoir_name(self.settings[Features].kind)
        sections: Sections = [Seeds, *reservoirs.sections(self.settings)]
        inputs = {"series": [self.series]}
        size = {"size": self.size}
        job = self._job("features", f"{self.size}/{name}", sections, inputs, needs.features, size)
        return replace(job, modules=tuple(reservoirs.modules(self.settings)), files=self._files)

    @cached_property
    def ridge(self) -> JobPlan:
        """The job that makes the predictions."""
        if self.settings.search:
            return self._tuning()
        sections = [Target, Forecast, *readouts.sections(self.settings)]
        inputs = {"features": [self.features]} | self._problem_inputs()
        job = self._result("ridge", sections, inputs, needs.forecast)
        return replace(job, modules=(readouts.module(self.settings).__name__,))

    @cached_property
    def conditioning(self) -> JobPlan:
        inputs = {"features": [self.features]}
        return self._result("conditioning", [Rows, Scaling, Controls], inputs, needs.readout)

    @cached_property
    def diagnostics(self) -> JobPlan:
        inputs = {"features": [self.features], "series": [self.series]}
        return self._result("diagnostics", [Rows, Controls, Target], inputs, needs.diagnostics)

    @cached_property
    def concentration(self) -> JobPlan:
        return self._driven("concentration", [], {"series": [self.series]}, needs.concentration)

    @cached_property
    def timing(self) -> JobPlan:
        inputs = {"features": [self.features], "series": [self.series]}
        estimate = partial(needs.readout, reducible=False)
        job = self._result("timing", [Target, *readouts.sections(self.settings)], inputs, estimate)
        return replace(job, modules=(readouts.module(self.settings).__name__,))

    @cached_property
    def climate(self) -> JobPlan:
        """It trains each model again, with the settings of the job that made the predictions."""
        inputs = {"series": [self.series], "ridge": [self.ridge]}
        job = self._result("climate", [Climate], inputs, needs.climate)
        modules = [name for trial in self._trials for name in reservoirs.modules(trial)]
        return replace(job, modules=(*self.ridge.modules, *modules), files=self._files)

    @cached_property
    def lyapunov(self) -> JobPlan:
        size = {"size": self.size}
        job = self._simulation("lyapunov", str(self.size), [Lyapunov, Seeds], needs.lyapunov, size)
        sampling = self.system.own.sampling_keys() if isinstance(self.system, Map) else []
        return replace(job, only_stated=frozenset(sampling))

    @cached_property
    def capacity(self) -> JobPlan:
        return self._driven("capacity", [SystemChoice, Search], {}, needs.capacity)

    @cached_property
    def eigentasks(self) -> JobPlan:
        return self._result("eigentasks", [], {"features": [self.features]}, needs.eigentasks)

    @cached_property
    def echo_state(self) -> JobPlan:
        return self._driven("echo_state", [], {"series": [self.series]}, needs.echo_state)

    def components_without_qubit(self) -> list[int]:
        """Those of a step that the circuit never reads, at some value of the search."""
        missing, components = set[int](), self.system.components()
        for trial in (each for each in self._trials if Angles in reservoirs.sections(each)):
            inputs = trial[Inputs]
            size, count = components // (inputs.steps or 1), inputs.count(trial, components)
            if inputs.history or not size:  # A history feeds each qubit a mix of all components.
                continue
            taken = trial[Angles].components(count, reservoirs.qubit_count(trial, count))
            missing |= set(range(size)) - set((taken % size).tolist())
        return sorted(missing)

    def idle_keys(self) -> Iterator[str]:
        """Keys of the model's own entry, or of its search, that nothing reads."""
        for key in self.settings.search:
            is_replaced = key == "readout.alpha" and self.settings[Penalty].alphas
            if key not in self._search or is_replaced:
                yield self.layers.origin(f"search.{key}")
        read = self._model_keys | set(flatten(self.series.settings))
        for key in self.layers.keys_under("models."):
            if key not in read and not key.startswith(("search.", "tuning.", "forecast.")):
                yield f"models.{self.model}.{key}"

    # Their parts

    def _tuning(self) -> JobPlan:
        sections = [Seeds, Target, Forecast, Tuning, Validation]
        modules = list[str]()
        for trial in self._trials:
            sections += [*reservoirs.sections(trial), *readouts.sections(trial)]
            modules += [*reservoirs.modules(trial), readouts.module(trial).__name__]
        # What one value of a searched key leaves unused, another may read.
        also = self.settings.of(*sections) | {"size": self.size, "search": self._search}
        if all(trial[Penalty].alphas for trial in self._trials):
            also.pop("readout.alpha", None)
        job = self._result("tuning", sections, self._problem_inputs(), needs.tuning, also)
        return replace(job, modules=tuple(dict.fromkeys(modules)), files=self._files)

    @cached_property
    def _trials(self) -> list[Settings]:
        return _variations(self.settings)

    @cached_property
    def _model_keys(self) -> set[str]:
        """Those that the reservoir or the readout reads."""
        always: Sections = [Target, Validation] if self.layers.settings.search else [Target]
        return {
            key
            for trial in _variations(self.layers.settings)
            for key in trial.of(*always, *reservoirs.sections(trial), *readouts.sections(trial))
        }

    @cached_property
    def _search(self) -> dict[str, list[Any]]:
        search = self.layers.settings.search
        return {key: values for key, values in search.items() if key in self._model_keys}

    @cached_property
    def _files(self) -> tuple[Path, ...]:
        kinds = {trial[Features].kind for trial in self._trials if reservoirs.is_custom(trial)}
        code = (file for kind in sorted(kinds) for file in reservoir_files(kind))
        return *code, *counts_files(self._trials)

    def _problem_inputs(self) -> NamedInputs:
        """A closed loop on residuals runs the physical model, which needs the POD modes."""
        has_residual = any(trial[Target].target == "residual" for trial in self._trials)
        is_gridded = isinstance(self.system, GriddedSystem)
        uses_physics = is_gridded and has_residual and self.settings[Forecast].closed_loop
        return {"series": [self.series]} | ({"pod": [self.pod]} if uses_physics else {})

    def _simulation(
        self, stage: str, name: str, more: Sections, estimate: Estimate, also: Nested
    ) -> JobPlan:
        sections: Sections = [SystemChoice, *self.system.sections(), *more]
        job = self._job(stage, name, sections, {}, estimate, also)
        files = tuple(file for name in self.system.user_code() for file in source_files(name))
        return replace(job, modules=(type(self.system).__module__,), files=files)

    def _driven(
        self, stage: str, more: Sections, inputs: NamedInputs, estimate: Estimate
    ) -> JobPlan:
        """A job that builds the reservoir itself, to feed it inputs of its own."""
        sections = [*more, *self.system.sections(), *reservoirs.sections(self.settings), Seeds]
        job = self._result(stage, sections, inputs, estimate, {"size": self.size})
        return replace(job, modules=self.features.modules, files=self._files)

    def _result(
        self,
        stage: str,
        sections: Sections,
        inputs: NamedInputs,
        estimate: Estimate,
        also: Nested | None = None,
    ) -> JobPlan:
        """A job whose file is named after the model."""
        if "pod" in inputs and isinstance(self.system, GriddedSystem):
            sections = [*sections, self.system.correction]
        job = self._job(stage, "", sections, inputs, estimate, also)
        # The model's name already stands for what the model sets.
        name = self.model + label(job.settings, self.layers.keys_under("studies."))
        return replace(job, path=self._path(stage, f"{self.size}/{name}"))

    def _job(
        self,
        stage: str,
        name: str,
        sections: Sections,
        inputs: NamedInputs,
        estimate: Estimate,
        also: Nested | None = None,
    ) -> JobPlan:
        """Its settings are its sections, `also`, and all upstream, so its file states them all."""
        sections, upstream = list(sections), [job for jobs in inputs.values() for job in jobs]
        sections += [Observation] if "series" in inputs else []
        unused = self.settings.unused(*sections)
        if Options in sections and reservoirs.is_custom(self.settings):
            ignored = ignored_keys(self.settings[Features].kind, stage)
            unused |= dict.fromkeys(ignored, "features.kind")
        own = {key: v for key, v in self.settings.of(*sections).items() if key not in unused}
        settings = overlay({}, *(job.settings for job in upstream), nest(own | (also or {})))
        unused |= {key: why for job in upstream for key, why in job.unused.items()}
        used = flatten(settings)
        return JobPlan(
            self._path(stage, name + self._label(settings)),
            stage,
            settings,
            inputs,
            unused={key: why for key, why in unused.items() if key not in used},
            needs=partial(estimate, self.settings),
        )

    def _label(self, used: Nested, *without: str) -> str:
        keys = self.layers.keys_under("studies.", "models.")
        return label(used, [key for key in keys if not key.endswith(("features.kind", *without))])

    def _path(self, stage: str, name: str) -> str:
        return f"results/{self.variant}/{stage}/{self.task}/{name}.h5"


def _variations(settings: Settings) -> list[Settings]:
    """The settings with each value of a searched key in turn, and the others at their first."""
    first = settings.at({key: values[0] for key, values in settings.search.items()})
    others = [{key: value} for key, values in settings.search.items() for value in values[1:]]
    return [first, *map(first.at, others)]
