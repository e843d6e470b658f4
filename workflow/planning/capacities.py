"""The jobs that measure what a cell's reservoir can compute, and the cells that they apply to."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from planning import needs
from planning.job import JobPlan, Needs
from qrcflow import reservoirs
from qrcflow.core.settings import Seeds, Settings
from qrcflow.diagnostics.capacity import Search
from qrcflow.tasks import systems

if TYPE_CHECKING:
    from planning.cell import CellPlan

STAGES = ("capacity", "eigentasks", "echo_state")


def job(cell: "CellPlan", stage: str) -> JobPlan:
    features, size = cell.features, {"size": cell.size}
    if stage == "eigentasks":
        return cell._result(stage, [], {"features": [features]}, _eigentasks_needs)
    # These two feed the reservoir inputs of their own.
    sections = [*cell.system.sections(), *reservoirs.sections(cell.settings), Seeds]
    if stage == "capacity":
        planned = cell._result(
            stage, [systems.SystemChoice, Search, *sections], {}, _capacity_needs, size
        )
    else:
        planned = cell._result(stage, sections, {"series": [cell.series]}, _echo_state_needs, size)
    return replace(planned, modules=features.modules, files=features.files)


def obstacle(cell: "CellPlan", stage: str) -> str | None:
    settings = cell.settings
    if settings.search:
        return "its features differ with what each seed's search chooses"
    if stage == "eigentasks":
        return None if _gives_probabilities(settings) else "its features are not probabilities"
    if settings[reservoirs.Features].kind == "counts":
        return "a device was run on the task's own inputs only"
    is_single = stage != "capacity" or cell.system.components() == 1
    return None if is_single else "it is defined for one input, and this task has several"


def _gives_probabilities(settings: Settings) -> bool:
    """Those of one measurement. Of a user's reservoir, only its job can tell."""
    kind, values = settings[reservoirs.Features].kind, settings.of(*reservoirs.sections(settings))
    if kind == "nisqrc" or reservoirs.is_custom(settings):
        return True
    key, mixing = (kind, "nodes") if kind in ("ising", "dissipative") else ("measurement", "leak")
    return values.get(f"{key}.observables") == "probabilities" and values[f"{key}.{mixing}"] == 1


def _with_run(steps: Callable[[Settings], int]) -> Callable[[Settings], Needs]:
    def estimate(settings: Settings) -> Needs:
        cost, rows = reservoirs.cost(settings, systems.load(settings).components()), steps(settings)
        per_row = cost.seconds_per_sample + 20 * cost.width**2 * needs.SECONDS_PER_FLOP
        seconds = (cost.seconds_to_build + rows * per_row) * len(settings.seeds)
        return Needs(cost.bytes + 48.0 * (rows + cost.width) * cost.width, seconds, 1, cost.advice)

    return estimate


def _capacity_needs(settings: Settings) -> Needs:
    search = settings[Search]
    run = _with_run(lambda _: search.max_delay + search.samples)(settings)
    tests = 1e-8 * search.samples * search.targets * search.max_degree * len(settings.seeds)
    return run._replace(bytes=run.bytes + search.bytes(0), seconds=run.seconds + tests)


_eigentasks_needs = _with_run(lambda settings: systems.load(settings).training_rows())
_echo_state_needs = _with_run(lambda settings: 3 * systems.load(settings).samples()[1])
