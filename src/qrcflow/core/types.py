"""Small types shared by the whole library."""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

Settings = dict[str, Any]
"""A nested mapping with the keys of config.yaml."""

Row = dict[str, Any]
"""One line of a table, by column name."""


class Variable(NamedTuple):
    """Values with the names of their axes and their units ("1" for none)."""

    values: Any
    axes: tuple[str, ...] = ()
    units: str = "1"
