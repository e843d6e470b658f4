"""Users' data files as numeric series on an even time axis. See docs/data-files.md."""

from qrcflow.io.readers.grid import Grid
from qrcflow.io.readers.series import read_series
from qrcflow.io.readers.times.future import future_index

__all__ = ["Grid", "future_index", "read_series"]
