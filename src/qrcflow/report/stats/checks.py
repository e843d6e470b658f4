"""Whether a cell's scores mean what they seem to. Each check gives the cautions that apply."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Point
from qrcflow.core.validation import checked, leaf_at
from qrcflow.diagnostics.capacity import Search
from qrcflow.errors import QrcflowError
from qrcflow.metrics import Predictions
from qrcflow.models import schema
from qrcflow.models.rows import first_row
from qrcflow.readouts import Penalty, Rows
from qrcflow.report.tables.numbers import setting
from qrcflow.tasks import systems
from qrcflow.tasks.signals import Signal

UNSETTLED_SHARE = 0.05  # of the training rows
LAST_CAPACITY = 0.02  # above chance, of the 1 that a target can have
LAST_DEGREE_SHARE = 0.02
NO_PENALTY = 1e-14  # A smaller α is lost in rounding.
RUNAWAY = 10  # times the largest distance of a true row from the mean


class Caution(NamedTuple):
    check: str  # a key of `cautions.CHECKS`
    finding: str
    remedy: str
    severity: float  # among the cautions with this remedy
    value: int = 0  # that the remedy sets, if it has one


def unsettled(needed: Array, settings: Settings, is_capacity: bool) -> Iterator[Caution]:
    """`needed` has the rows that each seed's reservoir takes to forget its first state."""
    if is_capacity:
        key, dropped = "capacity.max_delay", settings[Search].max_delay
        used = settings[Search].samples
    else:
        system = systems.load(settings)
        key, dropped = "readout.washout", first_row(settings, system.washout)
        used = system.training_rows() - dropped
        if isinstance(system, Signal) and settings[Rows].washout <= system.washout:
            key = system.own.dotted("washout")
    late = needed > dropped + UNSETTLED_SHARE * used
    if not late.any():
        return
    if np.isinf(needed[late]).all():
        finding = f"it shows no sign of forgetting its first state{_among(late)}"
        remedy = f"Try a far larger {key}, or give the reservoir more loss"
        yield Caution("washout", finding, remedy, late.mean())
        return
    most = needed[np.isfinite(needed)].max()
    rounded = float(f"{most:.2g}")
    finding = f"a washout of {dropped:,} is too short{_among(late)}; it needs about {rounded:,.0f}"
    # A decay slows down as it goes on, so an estimate from its start is too low.
    longer = _round_up(2 * most)
    needs_rows = key == "readout.washout" and longer > used / 2
    remedy = f"Add training samples, and set {key}" if needs_rows else f"Set {key}"
    yield Caution("washout", finding, remedy, most, longer)


def cut_off(by_delay: Array, rows: int, settings: Settings) -> Iterator[Caution]:
    """For a task whose targets are the delays 1 … D: capacities (seeds, D), on `rows` test rows."""
    last, delays = by_delay[:, -1].mean(), by_delay.shape[1]
    # By chance alone, a squared correlation is χ²/rows.
    if last > LAST_CAPACITY + 3 / rows:
        key = f"{systems.load(settings).name}.delays"
        finding = f"it is still {last:.2f} at delay {delays}"
        yield Caution("capacity", finding, f"Raise {key}", last, _round_up(2 * delays + 1))


def search_cut_off(by_delay: Array, by_degree: Array, settings: Settings) -> Iterator[Caution]:
    """For the information processing capacity: (seeds, delays from 0) and (seeds, degrees)."""
    search = settings[Search]
    delay = min(search.max_delay, search.targets - 1)
    if (last := by_delay[:, delay].mean()) > LAST_CAPACITY:
        key = "max_delay" if delay == search.max_delay else "targets"
        finding = f"it is still {last:.2f} at delay {delay}"
        yield Caution("capacity", finding, f"Raise capacity.{key}", last, _round_up(2 * delay + 2))
    if (last := by_degree[:, -1].mean()) > LAST_DEGREE_SHARE * by_degree.sum(axis=1).mean():
        finding = f"it is still {last:.2g} at degree {search.max_degree}, the highest"
        yield Caution("capacity", finding, "Raise capacity.max_degree", last)


def at_an_edge(chosen: Sequence[Point], settings: Settings) -> Iterator[Caution]:
    """`chosen` has each seed's winning point, with its α under `readout.alphas`.

    Most seeds must choose the same end of three or more numbers, beyond which the setting can go.
    """
    ranges = {
        key: (f"of {key} to the model's search", values) for key, values in settings.search.items()
    }
    if alphas := settings[Penalty].alphas:
        ranges["readout.alphas"] = "to readout.alphas", list(alphas)
    for key, (place, values) in ranges.items():
        if len(values) < 3 or not all(type(value) in (int, float) for value in values):
            continue
        counts = Counter(point.get(key) for point in chosen if np.isscalar(point.get(key)))
        for end, step, side in (min(values), -1, "smaller"), (max(values), 1, "larger"):
            if 2 * counts[end] > len(chosen) and _goes_beyond(key, end, step):
                among = _among(np.arange(len(chosen)) < counts[end])
                finding = f"{key} is {setting(end)}{among}"
                yield Caution("search", finding, f"Add {side} values {place}", counts[end])


def runaway(runs: Sequence[Predictions]) -> Iterator[Caution]:
    """A loop has diverged long before it overflows: once it is far from every true row."""
    lost = []
    for found in runs:
        centre = found.truth.mean(axis=0)
        reach = max(np.linalg.norm(found.truth - centre, axis=1).max(), np.linalg.norm(found.scale))
        lost.append(~(np.linalg.norm(found.closed_loop - centre, axis=2) <= RUNAWAY * reach).all(1))
    yield from diverged(np.concatenate(lost))


def diverged(lost: Array) -> Iterator[Caution]:
    """`lost` says of each loop whether it did."""
    if lost.any():
        remedy = "Raise the ridge penalty, or tune on closed loops with tuning.strategy: descent"
        yield Caution(
            "divergence", f"{lost.sum()} of {len(lost)} loops run away", remedy, lost.mean()
        )


def _goes_beyond(key: str, end: float, step: int) -> bool:
    if step < 0 and key.startswith("readout.alpha"):
        return end > NO_PENALTY
    if key == "readout.alphas" or key.startswith("features.options."):
        # The range of a user's option is unknown, but 0 is a natural end, and so is a count of 1.
        return step > 0 or not (end == 0 or (end == 1 and isinstance(end, int)))
    beyond = end + step if isinstance(end, int) else end + step * max(1e-6 * abs(end), 1e-300)
    try:
        checked(beyond, leaf_at(schema.overrides(), key), key)
    except QrcflowError:
        return False
    return True


def _among(applies: Array) -> str:
    return f" in {applies.sum()} of {len(applies)} seeds" if len(applies) > 1 else ""


def _round_up(value: float) -> int:
    """To 1, 2 or 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(value))
    return next(int(step * power) for step in (1, 2, 5, 10) if step * power >= value)
