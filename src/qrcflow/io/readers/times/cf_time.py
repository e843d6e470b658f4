"""Times in the units of NetCDF's CF conventions, such as "days since 1850-01-01"."""

import re

import cftime
import numpy as np
import pandas as pd

from qrcflow.core.types import Array

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def decode_cf_time(numbers: Array, unit: str) -> pd.DatetimeIndex | None:
    """Dates, or None where real dates would break the even steps of a model's calendar.

    A calendar follows the unit in brackets: "days since 1850-01-01 (noleap)".
    """
    unit, _, calendar = unit.removesuffix(")").partition(" (")
    calendar = calendar.lower() or "standard"
    try:
        if counted := re.fullmatch(r"(month|year)s? since (.*)", unit):
            origin = cftime.num2date(0, f"days since {counted[2]}", "360_day")
            months = numbers * (12 if counted[1] == "year" else 1)
            # cftime refuses these units, which mean a date only in steps of whole months.
            if not np.allclose(np.diff(months), np.diff(months).round(), rtol=0, atol=0.02):
                return None
            months = np.floor(months + 0.02).astype(int)
            months += 12 * (origin.year - 1970) + origin.month - 1
            return pd.DatetimeIndex(months.astype("M8[M]").astype("M8[us]")) + pd.Timedelta(
                days=min(origin.day, 28) - 1
            )
        if calendar in REAL_CALENDARS:
            # Counting from the first time is quick, and right for an origin before 1582 too.
            first, later = cftime.num2date([numbers[0], numbers[0] + 1], unit, calendar)
            seconds = (later - first).total_seconds()
            elapsed = np.round((numbers - numbers[0]) * seconds * 1e6).astype("m8[us]")
            dates = pd.DatetimeIndex(np.datetime64(first.isoformat(), "us") + elapsed)
            # An hour as a fraction of a day is off by some microseconds.
            return dates.round("ms") if seconds >= 3600 else dates
        stamps = cftime.num2date(numbers, unit, calendar)
        if len({(stamp.year, stamp.month) for stamp in stamps}) < len(stamps):
            return None
        days = [f"{s.year:04}-{s.month:02}-{min(s.day, 28):02}" for s in stamps]
        return pd.DatetimeIndex(np.array(days, dtype="datetime64[us]"))
    except (ValueError, OverflowError):
        return None
