"""From a user's rows and choices to a design."""

from dataclasses import replace
from typing import Any, NamedTuple

from qrcflow.core.checks import whole_number
from qrcflow.core.types import Array, Settings
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.custom import is_reservoir
from qrcflow.models.forecaster.design import Design
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.search import Search
from qrcflow.models.forecaster.spaces import CUSTOM, FEWEST_ROWS, MODELS, MOST_QUBITS


class Tuned(NamedTuple):
    design: Design
    reduction: Reduction
    error: float
    trials: int


def tune(
    values: Array,
    groups: Array,
    model: Any,
    seed: int,
    budget: int,
    settings: Settings | None,
    modes: int | None,
) -> Tuned:
    """The design that predicts the later rows of (T, C) best. Forecaster explains the rest."""
    rows, columns = values.shape
    if rows < FEWEST_ROWS:
        raise QrcflowError(f"Too few rows to train on: {rows}, and {FEWEST_ROWS} are needed.")
    if not (model in MODELS if isinstance(model, str) else is_reservoir(model)):
        raise QrcflowError(
            f"`model` must be one of {', '.join(MODELS)} or a reservoir of yours, not {model!r}."
        )
    if modes is not None:
        whole_number("modes", modes, 1, min(MOST_QUBITS, columns, rows // 2))
    name, custom = (model, None) if isinstance(model, str) else (CUSTOM, model)
    design = Design(name, whole_number("seed", seed, 0), {}, custom)
    reduction = Reduction.fit(values, groups, modes)
    search = Search(design, settings or {}, reduction, values)
    point, error, _ = search.run(whole_number("budget", budget, 1))
    return Tuned(replace(design, point=point), reduction, float(error), len(search.trials))
