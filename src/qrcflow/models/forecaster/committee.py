"""How the members of a committee vote, and how they are written down."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array, Nested, Point
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.model import Rollout
from qrcflow.models.strategy import Committee

KEY = "committee"
# Each member is trained on every row, so a long series gets fewer. It has less need of them too.
MOST_MEMBERS, ROWS_OF_ALL_MEMBERS = 7, 12_000
FEWEST_MEMBERS = 3  # whose spread tells the band when a forecast is lost
ONE_MEMBER_FROM = 10_000  # rows


def usual_members(rows: int) -> int:
    if rows >= ONE_MEMBER_FROM:
        return 1
    return min(MOST_MEMBERS, max(FEWEST_MEMBERS, ROWS_OF_ALL_MEMBERS // rows))


class Vote(NamedTuple):
    states: Array  # the median and then each of M members, (1 + M, B, steps, K)
    held_from: Array  # the lead by which half of the members have diverged, or 0: (B,)


def vote(first_steps: Array, loops: Sequence[Rollout]) -> Vote:
    """The median of the members' loops, with `first_steps`, (B, K), at lead 1."""
    members = [loop.predictions for loop in loops]
    states = np.array([np.median(members, axis=0), *members])
    states[0, :, 0] = first_steps
    held = np.sort([np.where(loop.held_from, loop.held_from, np.inf) for loop in loops], axis=0)
    return Vote(states, np.nan_to_num(held[(len(loops) - 1) // 2], posinf=0).astype(int))


def forecast_and_spread(states: Array, reduction: Reduction, origin: Array) -> tuple[Array, Array]:
    """One loop of a vote in the user's units, and the members' largest mean distance so far.

    `states` is (1 + M, steps, K), and `origin` the last true row, (C,). Results are (steps, C).
    """
    restore, leads = reduction.restorer(origin[None]), np.arange(1, states.shape[1] + 1)[:, None]
    forecast = restore(states[0], leads)
    distance = sum(np.abs(restore(member, leads) - forecast) for member in states[1:])
    return forecast, np.maximum.accumulate(distance / (len(states) - 1))


def as_settings(committee: Committee) -> Nested:
    """The best member's point. Under `KEY` stands how each member differs from it, if any does."""
    best = committee.closed_loop[0]
    differences = {
        role: [{key: v for key, v in point.items() if best.get(key) != v} for point in points]
        for role, points in committee._asdict().items()
    }
    return best | ({KEY: differences} if len(committee.members) > 1 else {})


def around(best: Point, differences: Nested | None) -> Committee:
    """The inverse of `as_settings`."""
    roles = differences or {role: [{}] for role in Committee._fields}
    return Committee(*([best | own for own in roles[role]] for role in Committee._fields))
