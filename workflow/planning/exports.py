"""The jobs that write a cell's circuits as OpenQASM."""

from dataclasses import replace
from functools import partial

from planning.cell import CellPlan
from planning.job import JobPlan, Needs
from planning.plan import Plan
from qrcflow.core.nested import nest, overlay
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Features, is_custom
from qrcflow.reservoirs.counts import Export
from qrcflow.reservoirs.delays import Inputs

SECONDS_PER_QUBIT_AND_CIRCUIT = 5e-3


def circuits(plan: Plan, variant: str, task: str, size: str, model: str) -> JobPlan:
    """Of every seed and sample."""
    path = f"results/{variant}/circuits/{task}/{size}/{model}/manifest.json"
    cell = _exportable_cell(plan, path, variant, task, int(size), model)
    if cell.settings.search:
        raise QrcflowError(f"Model '{model}' is tuned, so its circuits are not known in advance.")
    count = len(cell.settings.seeds) * cell.system.samples()[1]
    return replace(
        cell.features,
        path=path,
        script="circuits",
        settings=_with_dialect(cell),
        needs=partial(Needs, 1e3 * count, SECONDS_PER_QUBIT_AND_CIRCUIT * cell.size * count),
        messages=partial(cell.layers.warnings, [cell.features], plan.set_by_user),
    )


def qasm(plan: Plan, variant: str, task: str, size: str, model: str, seed: str) -> JobPlan:
    """Of one seed's first sample."""
    path = f"results/{variant}/qasm/{task}/{size}/{model}/{seed}.qasm"
    bad_path = QrcflowError(f"{path} must end in SIZE/MODEL/SEED.qasm, with a seed of `seeds`.")
    if not (size.isdecimal() and seed.isdecimal()):
        raise bad_path
    cell = _exportable_cell(plan, path, variant, task, int(size), model)
    if int(seed) not in cell.settings.seeds:
        raise bad_path
    messages = list(cell.layers.warnings([cell.features], plan.set_by_user))
    if cell.settings.search:
        messages.append(f"Warning: {model} is exported with the first values of its search.")
    settings = _with_dialect(cell) | {"seed": int(seed)}
    return replace(
        cell.features, path=path, script="qasm", settings=settings, messages=lambda: messages
    )


def _with_dialect(cell: CellPlan) -> Nested:
    return overlay(cell.features.settings, nest(cell.settings.of(Export)))


def _exportable_cell(
    plan: Plan, path: str, variant: str, task: str, size: int, model: str
) -> CellPlan:
    config = plan.variant(variant).config
    for noun, name in (("task", task), ("model", model)):
        if name not in config[f"{noun}s"]:
            raise unknown(noun, name, config[f"{noun}s"])
    cell = plan.variant(variant).cell(task, model, size)
    if size not in (allowed := cell.system.allowed_sizes):
        raise QrcflowError(f"{path}: the size must be from {allowed.start} to {allowed.stop - 1}.")
    if cell.settings[Features].kind != "qrc" and not is_custom(cell.settings):
        raise QrcflowError(
            f"Model '{model}' has no circuit to export: its kind is neither qrc nor your own."
        )
    if cell.settings[Inputs].symmetric:
        raise QrcflowError(f"Model '{model}' sets inputs.symmetric, which cannot be exported.")
    return cell
