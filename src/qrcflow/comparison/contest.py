"""compare: any reservoir against blind and classical rivals, by one protocol and one rule."""

from collections.abc import Iterable, Sequence
from itertools import islice
from numbers import Integral
from typing import Any

from qrcflow.comparison.case import Case
from qrcflow.comparison.contestants import RIVALS, Contestant, entrants, rival, rival_name
from qrcflow.comparison.named_tasks import simulated_case, tasks_in
from qrcflow.comparison.record import take_part
from qrcflow.comparison.result import Comparison
from qrcflow.comparison.standings import Standings
from qrcflow.comparison.users_data import UsersData
from qrcflow.core.checks import one_thread, whole_number
from qrcflow.core.nested import overlay
from qrcflow.core.progress import Progress
from qrcflow.core.settings import Seeds
from qrcflow.core.validation import validated
from qrcflow.errors import QrcflowError
from qrcflow.models import schema
from qrcflow.models.catalogue.choices import definition_of
from qrcflow.models.forecaster.series_tuning import BUDGET

MOST_SEEDS = 1000


@one_thread()
def compare(
    reservoir: Any,
    on: Any,
    *,
    target: Any = None,
    kind: str | None = None,
    independent: bool | None = None,
    seeds: int | Sequence[int] = Seeds.seeds,
    budget: int = BUDGET,
    search: dict[str, Any] | None = None,
    train: float | None = None,
    exog: Any = None,
    groups: Any = None,
    modes: int | None = None,
    observation: dict[str, Any] | None = None,
) -> Comparison:
    """Set a reservoir against a blind one and against classical models that are tuned alike.

    Parameters
    ----------
    reservoir
        A function from a series (T, K) to features (T, d), an object with `run` and `reset`, a
        circuit, a model's name, or an array of features with a row for each row of `on`. Or a
        dict of names to those.
    on
        A task's name, such as "narma", or a list of such names. Or your series, as
        `Forecaster.fit` takes it. Or your own system, as ``{"flow": f, "start": [0.1, 0, 0]}``
        with any other config keys of `equations`.
    target
        What to predict from `on`, row by row, or the name of that column. By default, the next row.
        If `on` is a list of arrays, or (sequences, times, columns), it has one for each sequence.
    kind : {"classification", "regression"}, optional
        By default, labels that are text, bools or categories make it a classification.
    independent
        Whether the rows have no order. By default those of a classification have none, unless
        `groups` or a time index says otherwise.
    seeds
        The seeds, or how many. Every model is drawn, tuned and tested anew for each.
    budget
        The settings that each model may try, for each seed.
    search
        A keyword of your reservoir, or a dotted setting → the values to try. By default, the
        reservoir's own attribute `search`, if it has one.
    train
        The first rows, as a share or a count, that tune and train. By default 0.7.
    exog, groups, modes
        Known inputs, the labels of runs, and the POD modes to keep, as for `Forecaster`. With a
        `target`, whole groups are held out.
    observation
        What is recorded of a simulated task: `snr` in dB, and the `variables` that are seen.

    Returns
    -------
    Comparison

    Examples
    --------
    The logistic map is quadratic, so its square beats a linear model. A polynomial has it too.

    >>> x = [0.3]
    >>> for _ in range(200):
    ...     x.append(3.9 * x[-1] * (1 - x[-1]))
    >>> found = compare(lambda x: x ** [1, 2], x, seeds=3, budget=3)
    >>> found.beats("linear"), found.beats("polynomial")
    (True, None)
    """
    seeds, budget = _seed_list(seeds), whole_number("budget", budget, 1)
    yours = entrants(reservoir, search)
    options = {"target": target, "kind": kind, "independent": independent, "train": train}
    options |= {"exog": exog, "groups": groups, "modes": modes}
    given = {name: value for name, value in options.items() if value is not None}
    if (tasks := tasks_in(on)) and given:
        raise QrcflowError(
            f"`{next(iter(given))}` goes with your own data, not with a simulated task."
        )
    if observation is not None and not tasks:
        raise QrcflowError("`observation` goes with a simulated task, not with your own data.")
    seen = validated({"observation": observation or {}}, schema.overrides(), "")
    cases = [simulated_case(name, overlay(task, seen), seeds) for name, task in tasks.items()] or [
        UsersData(on, **given).case("Your data")
    ]
    progress = Progress(sum(len(yours) + len(RIVALS[case.about.kind]) for case in cases), "models")
    return Comparison(
        [_hold(case, yours, seeds, budget, progress) for case in cases], seeds, budget
    )


def _hold(
    case: Case, yours: list[Contestant], seeds: list[int], budget: int, progress: Progress
) -> Standings:
    """The user's reservoirs go first, since some rivals take their width."""
    own, rivals = {}, {}
    for each in yours:
        own[each.name] = take_part(each, case, seeds, budget, is_portrayed=True)
        progress.advance()
    widths = {record.width for record in own.values()}
    for kind in RIVALS[case.about.kind]:
        for name, width in {rival_name(kind, w, widths): w for w in sorted(widths)}.items():
            other = rival(definition_of(kind), width, name)
            rivals[name] = take_part(other, case, seeds, budget, is_portrayed=False)
        progress.advance()
    return Standings(case.about, own, rivals)


def _seed_list(seeds: Any) -> list[int]:
    if isinstance(seeds, Integral) or not isinstance(seeds, Iterable):
        return list(range(whole_number("seeds", seeds, 1, MOST_SEEDS)))
    found = [whole_number("seeds", seed, 0) for seed in islice(seeds, MOST_SEEDS + 1)]
    if not 0 < len(set(found)) == len(found) <= MOST_SEEDS:
        raise QrcflowError(f"`seeds` must be 1 to {MOST_SEEDS:,} different numbers.")
    return found
