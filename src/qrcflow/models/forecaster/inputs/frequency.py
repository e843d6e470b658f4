"""The `freq` of an index as JSON. Its name alone would lose holidays and opening hours."""

from datetime import timedelta
from typing import Any

import pandas as pd

from qrcflow.core.types import Nested


def encode_frequency(frequency: Any) -> Nested | None:
    """None for one that cannot be rebuilt, such as an offset of the user's own class."""
    if frequency is None:
        return None
    # The calendar is made from the holidays and the week's mask.
    keywords = {key: _plain(value) for key, value in frequency.kwds.items() if key != "calendar"}
    keywords["normalize"] = bool(frequency.normalize)
    about = {"kind": type(frequency).__name__, "n": int(frequency.n), "keywords": keywords}
    try:
        return about if decode_frequency(about) == frequency else None
    except (TypeError, ValueError):
        return None


def decode_frequency(about: Nested) -> Any:
    kind, keywords = getattr(pd.offsets, about["kind"], None), dict(about["keywords"])
    if not (isinstance(kind, type) and issubclass(kind, pd.offsets.BaseOffset)):
        raise ValueError(f"pandas has no offset {about['kind']}.")
    if "offset" in keywords:
        keywords["offset"] = timedelta(seconds=keywords["offset"])
    return kind(about["n"], **keywords)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, timedelta):
        return value.total_seconds()
    if hasattr(value, "minute"):
        return f"{value:%H:%M}"
    return value if isinstance(value, int | float | None) else str(value)
