"""Read the series that a trajectory or a projection holds."""

import h5py

from qrcflow.core.types import Array


def read_series(file: h5py.File, run: int, size: int) -> Array:
    """(T, size). A file with one run serves every seed."""
    runs = file["series"]
    return runs[run if len(runs) > 1 else 0, :, :size]
