"""Small types shared by the whole library."""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

Nested = dict[str, Any]
"""A mapping as YAML or JSON holds it, such as the config."""

Point = dict[str, Any]
"""One value for each of some dotted keys, such as {"circuit.layers": 3}."""

Row = dict[str, Any]
"""One line of a table, by column name."""


class Variable(NamedTuple):
    """Values with the names of their axes and their units ("1" for none)."""

    values: Any
    axes: tuple[str, ...] = ()
    units: str = "1"
