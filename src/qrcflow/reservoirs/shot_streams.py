"""Each run's own random numbers for its shots.

They are part of the reservoir's state, so a run that is taken up again draws the same shots.
"""

from copy import deepcopy

import numpy as np

from qrcflow.reservoirs import State, object_state


def start_streams(seed: int, shots: int | None, batch: int) -> State:
    """A generator for each run, apart from the one that drew the reservoir. None without shots."""
    return object_state(
        [np.random.default_rng([seed, 1, run]) if shots else None for run in range(batch)]
    )


def copy_streams(streams: State) -> State:
    """One by one, since runs that branch off the same state hold the same generator."""
    return object_state([deepcopy(rng) for rng in streams])
