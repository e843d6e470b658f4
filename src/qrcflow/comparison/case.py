"""What the models of a comparison compete on: a problem for each seed, and how it is scored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from qrcflow.core.checks import require, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array, Nested, Variable
from qrcflow.metrics import Predictions
from qrcflow.models.catalogue.traits import Traits
from qrcflow.models.forecaster.reduction import MOST_DIRECT_COLUMNS, Reduction
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.scoring import in_users_units
from qrcflow.models.forecaster.series_model import next_row_problem, usual_washout
from qrcflow.models.forecaster.series_tuning import MOST_MODES
from qrcflow.reservoirs import standardizer
from qrcflow.tasks import problem as problems
from qrcflow.tasks.gridded import GriddedSystem
from qrcflow.tasks.observation import Observation
from qrcflow.tasks.problem import Problem
from qrcflow.tasks.signals import Signal
from qrcflow.tasks.systems import System
from qrcflow.tasks.systems.digits import Digits

Kind = Literal["forecast", "signal", "regression", "classification"]
"""A signal is a task in which random inputs drive the target."""

LIKE_RANGES = 0.5
# System → the field's own score of it, which stands beside the NMSE.
OWN_METRICS = {
    "memory": "memory_capacity",
    "parity": "parity_capacity",
    "equalisation": "error_rate",
}


class RowNumbers(NamedTuple):
    """Where the rows of a problem stand in the user's table."""

    total: int  # of that table's rows
    by_sequence: list[Array]


@dataclass(frozen=True)
class Data:
    """One seed's problem, with inputs and targets of unit size."""

    problem: Problem
    traits: Traits
    restore: Callable[[Predictions], Predictions]  # to the units in which they are scored
    given_range: list[list[float]] | None  # of each input in training, as the user has it
    notes: list[str] = field(default_factory=list)
    rows: RowNumbers | None = None  # None for a simulated task
    steps: int | None = None  # if the rows are independent, the steps that each holds
    classes: list[str] = field(default_factory=list)

    @property
    def columns(self) -> int:
        """Of one step."""
        return self.problem.sequences[0].inputs.shape[1] // (self.steps or 1)


class About(NamedTuple):
    """What a verdict says of a case."""

    name: str  # of the task, or "data"
    title: str
    kind: Kind
    metrics: list[str]  # the first decides who won
    shares_rows: bool  # whether all seeds have the same test rows
    train_rows: int
    test_rows: int
    notes: list[str]
    classes: list[str]
    settings: Nested


@dataclass(frozen=True)
class Case:
    about: About
    data: Callable[[int], Data]  # by the seed

    @classmethod
    def of_one(cls, title: str, kind: Kind, data: Data, settings: Nested) -> "Case":
        return cls.of_each("data", title, kind, {0: data}, settings)

    @classmethod
    def of_each(
        cls, name: str, title: str, kind: Kind, data: Mapping[int, Data], settings: Nested
    ) -> "Case":
        """A seed without data of its own gets the first."""
        first = next(iter(data.values()))
        sequences, washout = first.problem.sequences, first.problem.washout
        train = sum(max(0, each.train - washout) for each in sequences)
        test = sum(len(each.inputs) - each.train for each in sequences)
        metrics = ["accuracy", "balanced_accuracy"] if first.classes else ["nmse"]
        if own := OWN_METRICS.get(settings.get("system", "")):
            metrics.append(own)
        targets = [each.problem.sequences[-1].targets for each in data.values()]
        shares_rows = all(np.array_equal(each, targets[0]) for each in targets)
        about = About(
            name,
            title,
            kind,
            metrics,
            shares_rows,
            train,
            test,
            first.notes,
            first.classes,
            settings,
        )
        return cls(about, lambda seed: data.get(seed, first))


def task_case(name: str, system: System, simulated: Mapping[str, Variable]) -> Case:
    """From what `system.simulate()` gave: a run for each seed, or one for all.

    Each seed draws its own noise of observation, also where they share the run.
    """
    settings, runs = system.settings, {}
    by_run = {key: found.values for key, found in simulated.items() if found.axes[:1] == ("run",)}
    count, observation = len(next(iter(by_run.values()))), settings[Observation]
    for place, seed in enumerate(settings.seeds[: count if observation.snr is None else None]):
        run = {key: values[place % count] for key, values in by_run.items()}
        runs[seed] = _task_data(system, run, seed)
    stated = {"system": system.name, "size": settings.size} | settings.of(*system.sections())
    stated |= {key: v for key, v in settings.of(Observation).items() if v is not None}
    case = Case.of_each(name, observation.title(system.title), kind_of(system), runs, stated)
    # The noise differs, but the rows that are scored do not.
    return replace(case, about=case.about._replace(shares_rows=True)) if count == 1 else case


def kind_of(system: System) -> Kind:
    if not isinstance(system, Signal):
        return "forecast"
    return "classification" if system.has_classes else "signal"


def _task_data(system: System, run: Mapping[str, Array], seed: int) -> Data:
    train, observation = system.samples()[0], system.settings[Observation]
    clean = run["fields" if isinstance(system, GriddedSystem) else "series"].astype(float)
    values, clean = observation.noisy(clean, train, seed), observation.clean(clean)
    if kind_of(system) == "signal":
        inputs, groups = Runs.of(values), np.arange(values.shape[1])
        return driven(inputs, run["targets"], [train], groups, washout=system.washout)
    if isinstance(system, Digits):
        count, allowed = values.shape[1], f"a multiple of the {system.steps()} steps in number"
        require(count % system.steps() == 0, "observation.variables", f"{count} columns", allowed)
        steps = values.reshape(len(values), system.steps(), -1)
        # Pixels or principal components, which keep their sizes.
        groups, classes = np.zeros(steps.shape[2], int), range(run["targets"].shape[1])
        data = separate(list(steps), run["targets"], train, groups)
        return replace(data, classes=list(map(str, classes)))
    # The cells of a field share their scale.
    groups = np.repeat(np.arange(values.shape[1]), values[0, 0].size)
    data = forecast(*Runs.of(values.reshape(len(values), -1)).split(train), groups)
    truth = clean[train:].reshape(len(clean) - train, -1)
    return replace(data, restore=lambda found: replace(data.restore(found), truth=truth))


def forecast(train: Runs, test: Runs, groups: Array, modes: int | None = None) -> Data:
    """Each row is predicted from those before it. Columns of one of the `groups` share a scale."""
    reduction = _reduction(train, groups, modes)
    series = reduction.reduce(train)
    problem = next_row_problem(series, reduction, reduction.reduce(test), has_washout=True)
    restore = partial(in_users_units, reduction=reduction, train=train, test=test, groups=groups)
    return _data(problem, restore, train, reduction)


def driven(
    inputs: Runs,
    targets: Array,
    trained: Sequence[int],
    groups: Array,
    modes: int | None = None,
    washout: int | None = None,
) -> Data:
    """Rows 0 … t of a run predict row t of `targets`, (T, O). Its first `trained` rows train."""
    runs, edges = list(inputs.each()), np.cumsum(inputs.lengths)[:-1]
    is_trained = np.concatenate(
        [np.arange(n) < k for n, k in zip(inputs.lengths, trained, strict=True)]
    )
    train = Runs.joined([run.rows(slice(k)) for run, k in zip(runs, trained, strict=True) if k])
    if len(groups) > MOST_DIRECT_COLUMNS:
        ranges = np.ptp(train.values, axis=0)
        # Like ranges suggest one unit, as of pixels. Then a quiet column must not be blown up.
        groups = 0 * groups if np.median(ranges) >= LIKE_RANGES * ranges.max() else groups
    reduction, scale = _reduction(train, groups, modes), standardizer(targets[is_trained])
    sequences = [
        problems.Sequence(reduction.project(run.values), scale(wanted), count)
        for run, wanted, count in zip(runs, np.split(targets, edges), trained, strict=True)
    ]
    if washout is None:
        # Whole runs that are tested have no first rows to spare, and so neither have the others.
        washout = usual_washout(train) if all(trained) else 0

    def restore(found: Predictions) -> Predictions:
        guesses = scale.mean + scale.std * found.teacher_forced
        return replace(found, truth=targets[~is_trained], teacher_forced=guesses)

    return _data(Problem(tuple(sequences), washout=washout), restore, train, reduction)


def separate(
    sequences: list[Array], targets: Array, train: int, groups: Array, modes: int | None = None
) -> Data:
    """Each sequence, (T, K), predicts its own row of `targets`. The first `train` of them train."""
    lengths = np.array(list(map(len, sequences)))
    steps = Runs.of(np.vstack(sequences))
    # As one run, which scales the steps, and whose target repeats over each sequence.
    joined = driven(steps, targets.repeat(lengths, 0), [lengths[:train].sum()], groups, modes, 0)
    (whole,), last = joined.problem.sequences, lengths.cumsum() - 1
    require_memory(24.0 * len(lengths) * lengths.max() * joined.columns, "These sequences")
    rows = np.full((len(lengths), lengths.max(), joined.columns), np.nan)
    rows[np.arange(lengths.max()) < lengths[:, None]] = whole.inputs
    problem = Problem((problems.Sequence(rows.reshape(len(rows), -1), whole.targets[last], train),))

    def restore(found: Predictions) -> Predictions:
        return replace(joined.restore(found), truth=targets[train:])

    return replace(joined, problem=problem, restore=restore, steps=int(lengths.max()))


def _reduction(train: Runs, groups: Array, modes: int | None) -> Reduction:
    if modes is not None:
        rows, columns = train.values.shape
        whole_number("modes", modes, 1, min(MOST_MODES, columns, rows // 2))
    return Reduction.fit(train, groups, modes)


def _data(
    problem: Problem,
    restore: Callable[[Predictions], Predictions],
    train: Runs,
    reduction: Reduction,
) -> Data:
    traits = Traits.of(reduction.reduce(train), may_be_symmetric=False)
    if reduction.count is None:
        given = np.hstack([train.values, train.known])
        return Data(problem, traits, restore, np.c_[given.min(axis=0), given.max(axis=0)].tolist())
    note = (
        f"All models see the first {reduction.count} principal components of the "
        f"{train.values.shape[1]:,} columns, with {reduction.kept:.1%} of the variance."
    )
    return Data(problem, traits, restore, None, [note])
