"""How many rows a reservoir must read before its features no longer show its first state.

A second run starts afresh, part of the way through the inputs. Its distance from the run that has
read them all is what the first state leaves in the features after that many rows.
"""

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Features, Reservoir, take

SETTLED = 0.02  # in units of the features' own spread over time
# Sampled features count as equal up to this multiple of the distance that sampling alone gives.
NOISE_MARGIN = 1.5
NOISE_GROWTH = 4  # from the first two rows on, as a memory gathers it
FIRST_PART = 8


def spread_of(features: Array) -> float:
    """Over time, (T, d). Constant features have only rounding error, so their size stands in."""
    return float(max(np.sqrt(features.var(axis=0).sum()), 1e-6 * np.abs(features).max())) or 1.0


def may_linger(settings: Settings) -> bool:
    """Whether its first state can linger, and it can be run again on other rows to find out."""
    is_recorded = settings[Features].kind == "counts" or reservoirs.works_from_gram(settings)
    return reservoirs.needs_washout(settings) and not is_recorded


def rows_to_settle(reservoir: Reservoir, inputs: Array, features: Array, washout: int) -> float:
    """From inputs, (T, K), and the features, (T, d), of a run that read them from the start.

    The second run stops once it agrees, or a quarter of the way from the `washout` to the end. If
    they are still apart then, their decay so far is extended. Without one, the result is ∞.
    """
    longest = min(washout, len(inputs) * 7 // 8)
    longest += (len(inputs) - longest) // 4
    if reservoir.memory is not None or longest < FIRST_PART:
        return 0.0
    spread, inputs, features = spread_of(features[longest:]), inputs[-longest:], features[-longest:]
    # A twin of the second run differs from it by the shots alone.
    state, runs, distances = reservoir.start(2), 2, np.empty(0)
    while (done := len(distances)) < longest:
        rows = slice(done, done + max(FIRST_PART, done // 4))
        fresh, state = reservoir.advance(np.array([inputs[rows]] * runs), state)
        apart, jitter = (
            np.linalg.norm(fresh[0] - other, axis=1) / spread
            for other in (features[rows], fresh[-1])
        )
        if not done:  # Chaos would let the twins part without limit, and that is no noise.
            most_noise = NOISE_GROWTH * jitter[:2].max()
        noise = min(jitter.max(), most_noise)
        distances = np.append(distances, apart / max(SETTLED, NOISE_MARGIN * noise))
        if (distances[-FIRST_PART // 2 :] <= 1).all():
            return float(np.flatnonzero(distances > 1).max(initial=-1) + 1)
        if NOISE_MARGIN * most_noise < SETTLED:
            state, runs = take(state, [0]), 1
    return _extended(distances)


def _extended(distances: Array) -> float:
    """The row at which an exponential through the later half of the distances falls to 1."""
    rows = np.arange(len(distances) // 2, len(distances))
    slope, start = np.polyfit(rows, np.log(np.nan_to_num(distances[rows]).clip(1e-3)), 1)
    end = np.ceil(-start / slope) if slope < 0 else np.inf
    # A decay that would take twenty times as long as the run cannot be told from none.
    return float(max(len(distances), end)) if end < 20 * len(distances) else np.inf
