"""Finds the job behind any path that the user or a rule asks for."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from planning import needs
from planning.config_schema import DEFAULT_VARIANT, General
from planning.job import JobPlan, Needs
from planning.presentation import figure_settings, table_settings
from planning.study import StudyPlan, Variant
from qrcflow.core.nested import nest
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from qrcflow.simulators.quantum_reservoir import Circuit

PAPER_STUDIES = ["conditioning", "l96", "block_a", "block_b"]
# Figure → the studies that it shows. Each study also has a figure of its own name.
PAPER_FIGURES = {
    "l96_mse": ["l96"],
    "swe_significance": ["block_a", "block_b"],
    "swe_lead_time": ["block_a", "block_b"],
}
ILLUSTRATIONS = ["circuit", "swe_pod"]
TABLE_FORMS = ("md", "tex", "csv")
REPRODUCED_VARIANTS = ["published", DEFAULT_VARIANT, "literal"]
REPRODUCED_STUDIES = [*PAPER_STUDIES, "controls", "controls_block_a", "controls_block_b"]
# Reproduced too, unless the user has removed them.
SIDE_STUDIES = ["forcing", "training_time", "training_time_swe"]
OTHER_PAPERS = [f"{name}_published" for name in ("memory", "parity", "narma", "equalisation")]
VERDICT_FIGURE_STUDIES = ["controls", "tuned_qubits", "tuned_sizes", "shots"]
# figures/scale.pdf shows them all.
SCALE_STUDIES = ["scale", "scale_kernel", "scale_kernel_attractor", "scale_tuned"]
# Each of these figures shows all studies whose names start with its own and an underscore.
FAMILIES = ["realistic", "learning"]
REFERENCE = Path(__file__).parents[1] / "reference"
DRAWING = partial(Needs, seconds=3.0)


class Plan:
    def __init__(self, config: Nested, set_by_user: Collection[str] = ()) -> None:
        self.config, self.set_by_user = config, set_by_user
        self.general = Settings(config)[General]
        self.jobs: dict[str, JobPlan] = {}
        self._variants: dict[str, Variant] = {}
        self._ruled_out: dict[str, dict[str, str]] = {}
        self._studies: dict[tuple[str, str], StudyPlan] = {}

    def variant(self, name: str) -> Variant:
        if name not in self._variants:
            if name not in (known := [DEFAULT_VARIANT, *self.config["variants"]]):
                raise unknown("variant", name, known)
            self._variants[name] = Variant.of(self.config, name)
        return self._variants[name]

    def study_names(self, variant: str) -> list[str]:
        return [name for name, entry in self.variant(variant).config["studies"].items() if entry]

    def study(self, variant: str, name: str) -> StudyPlan:
        if (variant, name) not in self._studies:
            if name not in self.study_names(variant):
                raise unknown("study", name, self.study_names(variant))
            # A variant's own tasks, models and studies are laid over those of the top level.
            own = [key.removeprefix(f"variants.{variant}.") for key in self.set_by_user]
            named = {key for key in own if key.startswith(("tasks.", "models.", "studies."))}
            self._studies[variant, name] = StudyPlan(
                self.variant(variant), name, {*self.set_by_user, *named}
            )
        return self._studies[variant, name]

    def register(self, jobs: Iterable[JobPlan]) -> None:
        for job in jobs:
            if job.path not in self.jobs:
                self.jobs[job.path] = job
                self.register(job.upstream)

    def other_variant_warnings(self, variant: str) -> list[str]:
        if (chosen := self.general.variant) in (DEFAULT_VARIANT, variant):
            return []
        return [
            f"Warning: variant={chosen} chooses only what the named targets build, and files of "
            f"the variant {variant} are asked for. Its own are in figures/{chosen}/ and "
            f"results/{chosen}/."
        ]

    # Named targets

    def paper(self) -> list[str]:
        figures = ["conditioning", *PAPER_FIGURES, *ILLUSTRATIONS]
        return self._presentation(figures, PAPER_STUDIES)

    def studies(self) -> list[str]:
        names = self._possible_studies(self.general.variant)
        figures = [*names, *self._families(self.general.variant)]
        return [*self._presentation(figures, names), *self.verdict_files()]

    def verdict_files(self) -> list[str]:
        """The page, and every figure that it shows or links to."""
        page = self.verdict(self.general.variant)
        return [page.path, page.settings["picture"], *page.settings["figures"].values()]

    def _presentation(self, figures: list[str], tables: list[str]) -> list[str]:
        variant = self.general.variant
        return [
            *(figure_path(variant, name) for name in figures),
            *(f"results/{variant}/tables/{name}.{end}" for name in tables for end in TABLE_FORMS),
            *(f"results/{variant}/scores/{name}.csv" for name in tables),
        ]

    # Jobs, from the wildcards of their rules

    def cell_job(self, stage: str) -> Callable[..., JobPlan]:
        """For a rule whose output is results/{variant}/STAGE/{cell}.h5."""
        return lambda variant, cell: self._needed(f"results/{variant}/{stage}/{cell}.h5", variant)

    def scores(self, variant: str, study: str) -> JobPlan:
        return self.study(variant, study).scores

    def statistics(self, variant: str, study: str) -> JobPlan:
        return self.study(variant, study).statistics

    def table(self, variant: str, study: str) -> JobPlan:
        path = f"results/{variant}/tables/{study}.md"
        settings = table_settings(self.study(variant, study))
        return JobPlan(path, "table", settings, self.study_inputs([variant], [study]))

    def figure(self, figure: str, extension: str, variant: str = DEFAULT_VARIANT) -> JobPlan:
        path = figure_path(variant, figure, extension)
        if figure == "circuit":
            settings = nest(Settings(self.variant(variant).config).of(Circuit))
            return self._drawing(path, "circuit", settings, {})
        if figure == "swe_pod":
            pod = self.study(variant, "block_a").cells[0][1].pod
            return self._drawing(path, "swe_pod", {}, {**pod.inputs, "pod": [pod]})
        own: Nested = {}
        if figure in PAPER_FIGURES:
            plot, names = f"qrcflow.report.plots.paper.{figure}", PAPER_FIGURES[figure]
        elif figure in self.study_names(variant):
            drawn_by = self.study(variant, figure).entry.plot
            own = figure_settings(self.study(variant, figure))
            plot, names = f"qrcflow.report.plots.studies.{drawn_by}", [figure]
            if figure == drawn_by == "scale":
                names += [n for n in SCALE_STUDIES[1:] if n in self._possible_studies(variant)]
        elif figure in (families := self._families(variant)):
            plot, names = f"qrcflow.report.plots.realistic.{figure}", families[figure]
        elif figure == "verdict":
            plot = "qrcflow.report.plots.paper.verdict"
            names = [name for name in VERDICT_FIGURE_STUDIES if name in self.study_names(variant)]
        else:
            known = [*PAPER_FIGURES, *ILLUSTRATIONS, "verdict", *self.study_names(variant)]
            known += families
            raise unknown("figure", figure, known)
        inputs = self.study_inputs([variant], names)
        return JobPlan(path, "figure", {"plot": plot} | own, inputs, (plot,), needs=DRAWING)

    def reproduction(self) -> JobPlan:
        side = [name for name in SIDE_STUDIES if name in self.study_names(DEFAULT_VARIANT)]
        inputs = self.study_inputs(REPRODUCED_VARIANTS, [*REPRODUCED_STUDIES, *side])
        others = [name for name in self.study_names(DEFAULT_VARIANT) if name in OTHER_PAPERS]
        for kind, jobs in self.study_inputs([DEFAULT_VARIANT], others).items():
            inputs[kind] += jobs
        settings = {"variants": REPRODUCED_VARIANTS, "other_papers": others}
        files = tuple(sorted(REFERENCE.glob("*.csv")))
        return JobPlan("results/reproduction.md", "reproduction", settings, inputs, files=files)

    def verdict(self, variant: str) -> JobPlan:
        from qrcflow.report.pages import claims, memory_verdict

        judged = claims.STUDIES | memory_verdict.STUDIES | set(SCALE_STUDIES)
        names = [name for name in self._possible_studies(variant) if name in judged]
        figures = {name: figure_path(variant, name) for name in names}
        for figure, members in self._families(variant).items():
            figures[figure] = figure_path(variant, figure, "png")
            names += members
        settings, path = {"variant": variant, "figures": figures}, f"results/{variant}/verdict.md"
        settings["picture"] = figure_path(variant, "verdict", "png")
        notes = [
            f"Note: studies.{name} is left out. {why}"
            for name, why in self._beyond_mps(variant).items()
        ]
        inputs = self.study_inputs([variant], names)
        return JobPlan(path, "verdict", settings, inputs, messages=lambda: notes)

    def study_inputs(self, variants: list[str], names: list[str]) -> dict[str, list[JobPlan]]:
        """What a table, figure or page reads of these studies."""
        studies = [self.study(variant, name) for variant in variants for name in names]
        return {
            "scores": [study.scores for study in studies],
            "statistics": [study.statistics for study in studies],
        }

    def _families(self, variant: str) -> dict[str, list[str]]:
        names = self.study_names(variant)
        found = {each: [name for name in names if name.startswith(f"{each}_")] for each in FAMILIES}
        return {figure: members for figure, members in found.items() if members}

    def _possible_studies(self, variant: str) -> list[str]:
        ruled_out = self._beyond_mps(variant)
        return [name for name in self.study_names(variant) if name not in ruled_out]

    def _beyond_mps(self, variant: str) -> dict[str, str]:
        """The studies of scale that the config rules out, as four layers do, each with the reason.

        They must not stop the targets that build many studies. Asked for by name, they are refused.
        """
        if variant not in self._ruled_out:
            self._ruled_out[variant] = found = {}
            for name in sorted(set(SCALE_STUDIES).intersection(self.study_names(variant))):
                largest = {cell.model: cell for _, cell in self.study(variant, name).cells}
                try:
                    for cell in largest.values():
                        needs.readout(cell.settings)
                except QrcflowError as error:
                    found[name] = str(error)
        return self._ruled_out[variant]

    @staticmethod
    def _drawing(path: str, name: str, settings: Nested, inputs: Nested) -> JobPlan:
        module = f"scripts.illustrations.{name}"
        return JobPlan(path, "figure", settings | {"illustration": module}, inputs, (module,))

    def _needed(self, path: str, variant: str) -> JobPlan:
        """A numeric file exists if some study needs it."""
        if path in self.jobs:
            return self.jobs[path]
        known, task = [], path.split("/")[3]
        for study in map(partial(self.study, variant), self.study_names(variant)):
            if study.entry.task != task:
                continue
            for _, cell in study.cells:
                for job in (job for last in study.jobs_of(cell) for job in last.walk()):
                    if job.path == path:
                        warnings = partial(cell.layers.warnings, [job], study.set_by_user)
                        return replace(job, messages=warnings)
                    known.append(job.path)
        if not known:
            tasks = {self.study(variant, name).entry.task for name in self.study_names(variant)}
            raise unknown("task", task, tasks, path)
        raise unknown("result", path, known)


def figure_path(variant: str, name: str, extension: str = "pdf") -> str:
    folder = "figures" if variant == DEFAULT_VARIANT else f"figures/{variant}"
    return f"{folder}/{name}.{extension}"
