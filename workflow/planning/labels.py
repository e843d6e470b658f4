"""The part of a file's name that tells it from those of other settings, such as +esn.leak~0.5."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from planning.digest import digest
from qrcflow.core.nested import flatten
from qrcflow.core.types import Nested

LONGEST_LABEL = 120


def label(used: Nested, overridden: Iterable[str]) -> str:
    """Names the overrides that a job uses, so that cells which agree on them share its file."""
    values = flatten(used)
    keys = sorted(values.keys() & overridden)
    text = "".join(f"+{key}~{_spell(key, values[key])}" for key in keys)
    is_safe = len(text) <= LONGEST_LABEL and re.fullmatch(r"[a-z0-9_.+~-]*", text)
    return text if is_safe else f"+{digest(text)}"


def reservoir_name(kind: str) -> str:
    """A user's FILE.py:NAME or FILE.qasm cannot stand in a path."""
    if kind.endswith(".qasm"):
        return f"{re.sub(r'[^A-Za-z0-9_]', '_', Path(kind).stem)}-{digest(kind)[:6]}"
    return f"{kind.rpartition(':')[2]}-{digest(kind)[:6]}" if ":" in kind else kind


def _spell(key: str, value: Any) -> str:
    if key.startswith("features."):
        # To a user's code, 1 and 1.0 may differ, and so may Tanh and tanh.
        return value if isinstance(value, str) and value.isalpha() else json.dumps(value)
    if isinstance(value, list):
        return "_".join(_spell(key, item) for item in value)
    return str(value).lower().removesuffix(".0")
