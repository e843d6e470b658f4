"""The job that exports every circuit of a cell, and what a model of counts cannot do."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from planning.job import JobPlan, Needs
from qrcflow.core.settings import Settings
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from qrcflow.models.scoring import Forecast
from qrcflow.reservoirs import Features, counts
from qrcflow.reservoirs.delays import Inputs

if TYPE_CHECKING:
    from planning.plan import Plan

SECONDS_PER_QUBIT_AND_CIRCUIT = 5e-3


def circuits(plan: "Plan", variant: str, task: str, size: str, model: str) -> JobPlan:
    path = f"results/{variant}/circuits/{task}/{size}/{model}/manifest.json"
    config = plan.variant(variant).config
    for noun, name in (("task", task), ("model", model)):
        if name not in config[f"{noun}s"]:
            raise unknown(noun, name, config[f"{noun}s"])
    cell = plan.variant(variant).cell(task, model, int(size))
    if cell.size not in (allowed := cell.system.allowed_sizes):
        raise QrcflowError(f"{path}: the size must be from {allowed.start} to {allowed.stop - 1}.")
    if cell.settings[Features].kind != "qrc":
        raise QrcflowError(f"Model '{model}' has no circuits to export: its kind is not qrc.")
    if cell.settings.search:
        raise QrcflowError(f"Model '{model}' is tuned, so its circuits are not known in advance.")
    if cell.settings[Inputs].symmetric:
        raise QrcflowError(f"Model '{model}' sets inputs.symmetric, which cannot be exported.")
    count = len(cell.settings.seeds) * cell.system.samples()[1]
    return replace(
        cell.features,
        path=path,
        script="circuits",
        needs=partial(Needs, 1e3 * count, SECONDS_PER_QUBIT_AND_CIRCUIT * cell.size * count),
        messages=partial(cell.layers.warnings, [cell.features], plan.set_by_user),
    )


def counts_files(trials: list[Settings]) -> list[Path]:
    """Of a cell's trials. A missing file is refused only once a job is wanted."""
    places = {t[counts.Counts].path for t in trials if t[Features].kind == "counts"} - {None}
    found = (Path(str(place)).expanduser() for place in sorted(places, key=str))
    return [file for p in found for file in (sorted(p.glob("*.json")) or [p]) if file.is_file()]


def refuse_closed_loop(settings: Settings) -> None:
    if settings[Features].kind == "counts" and settings[Forecast].closed_loop:
        raise QrcflowError(
            "A model of counts cannot run a closed loop, whose circuits depend on its predictions. "
            "Use teacher-forced metrics, and set forecast.closed_loop to false in the study."
        )
