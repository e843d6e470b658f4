"""Type aliases shared by the whole library."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

Settings = dict[str, Any]
"""A nested mapping with the keys of config.yaml."""
