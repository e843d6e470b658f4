"""Finds the job behind any path that the user or a rule asks for."""

from collections.abc import Iterable
from pathlib import Path

from planning.cell import reservoir_parts
from planning.job import Job
from planning.reading import DEFAULT_VARIANT
from planning.study import Study, make_cell
from planning.validation import unknown
from qrcflow.core.settings import overlay, select
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError

PAPER_STUDIES = ["conditioning", "l96", "block_a", "block_b"]
# Figure → the studies that it shows. Each study also has a figure of its own name.
PAPER_FIGURES = {
    "l96_mse": ["l96"],
    "swe_significance": ["block_a", "block_b"],
    "swe_lead_time": ["block_a", "block_b"],
}
ILLUSTRATIONS = ["circuit", "swe_pod"]
TABLE_FORMS = ("md", "tex", "csv")
REPRODUCED_VARIANTS = ["published", DEFAULT_VARIANT]
REPRODUCED_STUDIES = [*PAPER_STUDIES, "controls", "controls_block_b"]
REFERENCE = Path(__file__).parents[1] / "reference"


class Plan:
    def __init__(self, config: Settings) -> None:
        self.config = config
        self.jobs: dict[str, Job] = {}
        self._studies: dict[tuple[str, str], Study] = {}

    def variant_config(self, variant: str) -> Settings:
        variants = {DEFAULT_VARIANT: {}} | self.config["variants"]
        if variant not in variants:
            raise unknown("variant", variant, variants)
        return overlay(self.config, variants[variant])

    def study_names(self, variant: str) -> list[str]:
        return [name for name, entry in self.variant_config(variant)["studies"].items() if entry]

    def study(self, variant: str, name: str) -> Study:
        if (variant, name) not in self._studies:
            if name not in self.study_names(variant):
                raise unknown("study", name, self.study_names(variant))
            self._studies[variant, name] = Study(variant, self.variant_config(variant), name)
        return self._studies[variant, name]

    def register(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            if job.path not in self.jobs:
                self.jobs[job.path] = job
                self.register(job.inputs)

    def intermediate(self, path: str, variant: str) -> Job:
        """A numeric file that is asked for by name: it exists if some study needs it."""
        for name in self.study_names(variant):
            self.register([self.study(variant, name).scores])
            if path in self.jobs:
                return self.jobs[path]
        raise unknown("result", path, self.jobs)

    # Named targets

    def paper(self) -> list[str]:
        figures = ["conditioning", *PAPER_FIGURES, *ILLUSTRATIONS]
        return self._presentation(figures, PAPER_STUDIES)

    def studies(self) -> list[str]:
        variant = self.config["variant"]
        names = self.study_names(variant)
        return [*self._presentation(names, names), f"results/{variant}/verdict.md"]

    def _presentation(self, figures: list[str], tables: list[str]) -> list[str]:
        variant = self.config["variant"]
        return [
            *(figure_path(variant, name) for name in figures),
            *(f"results/{variant}/tables/{name}.{end}" for name in tables for end in TABLE_FORMS),
            *(f"results/{variant}/scores/{name}.csv" for name in tables),
        ]

    # Jobs, from the path and the wildcards of their rules

    def scores(self, path: str, variant: str, study: str) -> Job:
        return self.study(variant, study).scores

    def statistics(self, path: str, variant: str, study: str) -> Job:
        return self.study(variant, study).statistics

    def table(self, path: str, variant: str, study: str) -> Job:
        return Job(path, "table", {}, self.study(variant, study).results)

    def figure(self, path: str, figure: str, extension: str, variant: str = DEFAULT_VARIANT) -> Job:
        config = self.variant_config(variant)
        if figure == "circuit":
            drawn = [
                f"circuit.{key}" for key in ("layers", "coupling", "ring", "entangler", "encoding")
            ]
            return Job(path, "circuit_figure", select(config, drawn))
        if figure == "swe_pod":
            _, cell = next(self.study(variant, "block_a").cells())
            return Job(path, "pod_figure", {}, (*cell.pod.inputs, cell.pod))
        if figure in PAPER_FIGURES:
            plot, names = f"qrcflow.report.plots.paper.{figure}", PAPER_FIGURES[figure]
        elif figure in self.study_names(variant):
            drawn_by = config["studies"][figure].get("plot", "metrics")
            plot, names = f"qrcflow.report.plots.studies.{drawn_by}", [figure]
        else:
            known = [*PAPER_FIGURES, *ILLUSTRATIONS, *self.study_names(variant)]
            raise unknown("figure", figure, known)
        return Job(path, "figure", {"plot": plot}, self._results([variant], names), (plot,))

    def reproduction(self, path: str) -> Job:
        inputs = self._results(REPRODUCED_VARIANTS, REPRODUCED_STUDIES)
        settings = {"variants": REPRODUCED_VARIANTS}
        files = tuple(sorted(REFERENCE.glob("*.csv")))
        return Job(path, "reproduction", settings, inputs, files=files)

    def verdict(self, path: str, variant: str) -> Job:
        names = self.study_names(variant)
        figures = {name: figure_path(variant, name) for name in names}
        settings = {"variant": variant, "figures": figures}
        return Job(path, "verdict", settings, self._results([variant], names))

    def qasm(self, path: str, variant: str, task: str, size: str, model: str, seed: str) -> Job:
        config = self.variant_config(variant)
        for noun, name in (("task", task), ("model", model)):
            if name not in config[f"{noun}s"]:
                raise unknown(noun, name, config[f"{noun}s"])
        if not (size.isdecimal() and seed.isdecimal() and int(seed) in config["seeds"]):
            raise QrcflowError(f"{path} must end in SIZE/MODEL/SEED.qasm, with a seed of `seeds`.")
        cell = make_cell(variant, config, task, model, int(size), {})
        if cell.settings["features"]["kind"] != "qrc":
            raise QrcflowError(f"Model '{model}' has no circuit to export.")
        settings = cell.features.settings | {"seed": int(seed)}
        modules = tuple(reservoir_parts(cell.settings)[1])
        return Job(path, "qasm", settings, (cell.series,), modules, needs=cell.features.needs)

    def _results(self, variants: list[str], names: list[str]) -> tuple[Job, ...]:
        studies = [self.study(variant, name) for variant in variants for name in names]
        return tuple(job for study in studies for job in study.results)


def figure_path(variant: str, name: str) -> str:
    return f"figures/{name}.pdf" if variant == DEFAULT_VARIANT else f"figures/{variant}/{name}.pdf"
