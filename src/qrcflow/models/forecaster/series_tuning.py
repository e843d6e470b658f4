"""From a user's rows and wishes to a committee."""

from dataclasses import dataclass

from qrcflow.core.checks import row_count, whole_number
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.models.catalogue.definition import Definition
from qrcflow.models.catalogue.spaces import Space
from qrcflow.models.catalogue.traits import FEW_ROWS, Traits, lies_about_zero
from qrcflow.models.forecaster.committee import usual_members
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import require_room, series_problem
from qrcflow.models.tuning import Tuned, tune

# A trial on a short series is quick, so such a series gets more of them.
BUDGET, MOST_BUDGET, ROWS_OF_ALL_TRIALS = 24, 56, 8400
# A short series also tries a stronger drive, and starts from one. These replace the usual values.
SHORT_SERIES_DRIVES: Space = {
    "circuit.span": [1.0, 0.3, 0.1, 3.0, 6.0],
    "esn.input_scale": [0.15, 0.05, 0.015, 0.5, 1.0],
}
HOLDOUT = 0.3
TRAIN = 1 - HOLDOUT  # the share of a user's rows that tune and train; the rest are the test
FEWEST_ROWS, FEWEST_HELD = 20, 4
MOST_MODES = 12
MOST_SEARCHED_ROWS = 10_000  # the latest ones, unless the horizon needs more
HORIZONS_SEARCHED = 5
SHORTEST_LONGEST_RUN = 5


@dataclass(frozen=True)
class Wishes:
    """Forecaster explains these."""

    seed: int = 0
    budget: int | None = None
    modes: int | None = None
    horizon: int | None = None
    members: int | None = None

    def check(self, rows: int, columns: int) -> None:
        whole_number("seed", self.seed, 0)
        if self.modes is not None:
            whole_number("modes", self.modes, 1, min(MOST_MODES, columns, rows // 2))
        for name in ("budget", "horizon", "members"):
            if (value := getattr(self, name)) is not None:
                whole_number(name, value, 1)


def split_rows(runs: Runs, train: float) -> tuple[Runs, Runs]:
    """The training rows and the test rows."""
    rows = len(runs.values)
    parts = runs.split(min(rows, row_count("train", train, rows))) if rows else (runs, runs)
    trained, tested = (len(part.values) for part in parts)
    if trained < FEWEST_ROWS or tested <= FEWEST_HELD:
        raise QrcflowError(
            f"too few rows. Of {rows}, `train` = {train} leaves {trained} to train on and "
            f"{tested} to test on; {FEWEST_ROWS} and {FEWEST_HELD + 1} are needed."
        )
    return parts


def tune_series(
    runs: Runs, groups: Array, bounds: Array | None, definition: Definition, wishes: Wishes
) -> tuple[Tuned, Reduction]:
    """The settings that forecast best in cross-validation, and the reduction that they saw."""
    rows, columns = runs.values.shape
    if rows < FEWEST_ROWS:
        raise QrcflowError(f"Too few rows to train on: {rows}, and {FEWEST_ROWS} are needed.")
    if (longest := max(runs.lengths)) < SHORTEST_LONGEST_RUN:
        raise QrcflowError(
            f"The longest of the {len(runs.lengths):,} runs in `groups` has {longest} rows to "
            f"train on, and {SHORTEST_LONGEST_RUN} are needed. The rows with one label are one run."
        )
    wishes.check(rows, columns)
    reduction = Reduction.fit(runs, groups, wishes.modes, bounds)
    searched = runs.latest(max(MOST_SEARCHED_ROWS, HORIZONS_SEARCHED * (wishes.horizon or 0)))
    is_symmetric = reduction.modes is None and bounds is None and lies_about_zero(runs.values)
    is_symmetric &= lies_about_zero(runs.known)
    space = definition.search(Traits.of(reduction.reduce(searched), is_symmetric))
    if True in space.get("inputs.symmetric", []):
        reduction = Reduction.fit(runs, groups, wishes.modes, bounds, keeps_zero=True)
    if rows <= FEW_ROWS:
        usual = space.keys() - definition.space.keys() if "inputs.history" in space else set()
        space = space | {key: v for key, v in SHORT_SERIES_DRIVES.items() if key in usual}
    budget = wishes.budget or min(MOST_BUDGET, max(BUDGET, ROWS_OF_ALL_TRIALS // rows))
    tuning = {"tuning.budget": int(budget), "tuning.horizon": wishes.horizon}
    settings = definition.at(tuning | {"search": space})
    first, series = settings.at({k: v[0] for k, v in space.items()}), reduction.reduce(searched)
    require_room(first, series)
    problem = series_problem(series, first, reduction)
    members = wishes.members or usual_members(rows)
    return tune(problem, settings, int(wishes.seed), members=members), reduction
