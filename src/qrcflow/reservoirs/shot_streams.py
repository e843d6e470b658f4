"""Each run's own random numbers for its shots.

They are part of the reservoir's state, so a run that is taken up again draws the same shots.
"""

import numpy as np

from qrcflow.reservoirs import State, object_state

ANY_SEED = np.random.SeedSequence(0)


def start_streams(seed: int, shots: int | None, batch: int) -> State:
    """A generator for each run, apart from the one that drew the reservoir. None without shots."""
    return object_state(
        [np.random.default_rng([seed, 1, run]) if shots else None for run in range(batch)]
    )


def copy_streams(streams: State) -> State:
    """One by one, since runs that branch off the same state hold the same generator."""
    return object_state([rng and _copy(rng) for rng in streams])


def _copy(rng: np.random.Generator) -> np.random.Generator:
    """A closed loop copies at every step, and `deepcopy` would take most of its time."""
    bits = np.random.PCG64(ANY_SEED)
    bits.state = rng.bit_generator.state  # type: ignore[assignment]
    return np.random.Generator(bits)
