"""How the members of a committee vote, and how they are written down."""

from collections.abc import Sequence

import numpy as np

from qrcflow.core.types import Array, Nested, Point
from qrcflow.models.model import Rollout
from qrcflow.models.strategy import Committee

KEY = "committee"
# Each member is trained on every row, so a long series gets fewer. It has less need of them too.
MOST_MEMBERS, ROWS_OF_ALL_MEMBERS = 7, 12_000


def usual_members(rows: int) -> int:
    return min(MOST_MEMBERS, max(1, ROWS_OF_ALL_MEMBERS // rows))


def vote(first_steps: Array, loops: Sequence[Rollout]) -> Rollout:
    """The median of the members' loops, (B, steps, K), with `first_steps`, (B, K), at lead 1.

    The result has diverged once half of the members have.
    """
    predictions = np.median([loop.predictions for loop in loops], axis=0)
    predictions[:, 0] = first_steps
    held = np.sort([np.where(loop.held_from, loop.held_from, np.inf) for loop in loops], axis=0)
    return Rollout(predictions, np.nan_to_num(held[(len(loops) - 1) // 2], posinf=0).astype(int))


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
