"""The public names of the readers. See docs/data-files.md."""

from qrcflow.io.readers import Grid, future_index, read_series

__all__ = ["Grid", "future_index", "read_series"]
