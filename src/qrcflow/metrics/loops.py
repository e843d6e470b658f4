"""An error of short closed loops that neither a diverged loop nor a lucky one can rule."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.metrics import Metric, Predictions
from qrcflow.metrics.errors import normalized

# The NMSE between two unrelated stretches of one series.
LOST = 2.0
ROUNDING = 1e-32


def nmse_by_loop(found: Predictions) -> Array:
    """Each loop's mean over its leads, where a lead that has lost the truth counts as 2: (S,)."""
    errors = normalized(found.closed_loop - found.closed_loop_truth, found.truth, found.groups)
    return np.asarray(errors.clip(ROUNDING, LOST).mean(axis=1))


def loop_nmse(found: Predictions) -> float:
    """The geometric mean over the loops, since chaos spreads their errors over decades."""
    return float(np.exp(np.log(nmse_by_loop(found)).mean()))


METRICS = [
    Metric("loop_nmse", "typical NMSE of a loop", loop_nmse, closed_loop=True, parts=nmse_by_loop)
]
