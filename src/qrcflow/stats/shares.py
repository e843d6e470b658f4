"""What dependent rows are worth, and the interval of a share of them."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.stats.paired import Interval

NORMAL_QUANTILE = 1.959964  # of 97.5 %


def independent_rows(values: Array) -> float:
    """With a lag-1 autocorrelation ρ above 0, n values count as n (1 − ρ) / (1 + ρ)."""
    centred = values - values.mean()
    persistence = max(0.0, centred[1:] @ centred[:-1] / (centred @ centred or 1.0))
    return len(values) * (1 - persistence) / (1 + persistence)


def share_interval(hits: Array) -> Interval:
    """The mean of (n,) values from 0 to 1, with Wilson's 95 % interval."""
    share, spread = float(hits.mean()), NORMAL_QUANTILE**2 / independent_rows(hits)
    centre, half = share + spread / 2, np.sqrt(spread * share * (1 - share) + spread**2 / 4)
    return Interval(share, float(centre - half) / (1 + spread), float(centre + half) / (1 + spread))
