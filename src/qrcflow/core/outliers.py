"""Find the few readings that lie so far out that they would set the scale of a whole series."""

import numpy as np

from qrcflow.core.types import Array

SPREADS = 3
"""An outlier is farther from the other values than this many times their range."""
MOST_SHARE = 0.01
FEWEST_ROWS = 20


def find_outliers(values: Array, groups: Array | None = None) -> Array:
    """(T, C) → bool (T, C). At most 1 % of a column, or 3 values, at each end.

    A heavy tail has no such gap, and neither has a trend. Columns with the same number in
    `groups`, such as the cells of a field, are judged by the widest of their ranges.
    """
    found = np.zeros(values.shape, bool)
    if len(values) < FEWEST_ROWS:
        return found
    most = max(3, int(MOST_SHARE * len(values)))
    ordered = np.sort(values, axis=0)
    spread = ordered[-most - 1] - ordered[most]
    if groups is not None:
        widest = np.zeros(groups.max() + 1)
        np.maximum.at(widest, groups, spread)
        spread = widest[groups]
    for sign, tail in ((1, ordered[-most - 1 :]), (-1, -ordered[most::-1])):
        # Each step outwards is compared with the range of all values inside it.
        is_gap = (np.diff(tail, axis=0) > SPREADS * (spread + tail[:-1] - tail[0])) & (spread > 0)
        found |= sign * values > np.where(is_gap, tail[:-1], np.inf).min(axis=0)
    return found
