"""Find the numbers that stand for a missing value, such as -999, 99.00 or -200."""

import re
from contextlib import suppress
from itertools import product

import numpy as np

from qrcflow.core.types import Array

# Rows of nines, the ends of 16-bit integers, and round or largest floats such as 1e20.
USUAL_MARK = re.compile(
    r"-?(9\.?9[9.]*|999\.25|3276[78]|65535|(1|9\.9+|9\.96921|3\.402823|1\.797693)e\+[1-9]\d+)"
)
MARK_DIGITS = re.compile(r"9+|3276[78]|65535")
MOST_MARKS_AT_AN_END = 3
FEWEST_LEVELS = 5
"""A signal with fewer other values is a switch, whose levels may lie anywhere."""
HIGHEST_LOGIC_LEVEL = 24
SHORTEST_STAY = 5
"""Rows at a level, for each jump to it or from it."""


def is_mark(numbers: Array, marks: Array) -> Array:
    """Which numbers equal a mark, as stored in single or in double precision."""
    return np.isin(numbers, np.concatenate([marks, marks.astype(np.float32)]))


def given_marks(missing_marks: list[str | float] | None) -> Array | None:
    """The numbers among the user's marks. None if the list leaves the guess on."""
    numbers = []
    for mark in missing_marks or []:
        with suppress(ValueError):
            numbers.append(float(str(mark).replace(",", ".")))
    return np.array(numbers) if numbers or missing_marks == [] else None


def marks_of(numbers: Array, missing_marks: list[str | float] | None) -> Array:
    given = given_marks(missing_marks)
    return guess_marks(numbers) if given is None else given


def is_usual_mark(value: float) -> bool:
    return USUAL_MARK.fullmatch(f"{value:.7g}") is not None


def looks_chosen(value: float) -> bool:
    """Whether a person could have chosen it as a mark, as -0.99, -1 or -200, but not -1.52."""
    digits = f"{abs(value):.7g}".replace(".", "").lstrip("0")
    is_whole = value == -1 or (value % 1 == 0 and abs(value) > HIGHEST_LOGIC_LEVEL)
    return bool(is_whole or is_usual_mark(value) or MARK_DIGITS.fullmatch(digits))


def guess_marks(numbers: Array) -> Array:
    """The lowest and highest values that lie far from the rest, and repeat or are a usual mark.

    Distances are taken between distinct values, so a mark may fill most of a column. A saturated
    sensor passes, since its other values reach up to the limit. Zero is never a mark.
    """
    known = numbers[np.isfinite(numbers)]
    levels, counts = np.unique(known, return_counts=True)
    # Most series end here: no value at either end repeats or is a usual mark.
    ends = {*range(len(levels))[:MOST_MARKS_AT_AN_END], *range(len(levels))[-MOST_MARKS_AT_AN_END:]}
    if not any(counts[i] > 1 or is_usual_mark(levels[i]) for i in ends):
        return np.array([])
    # Try taking `low` values from the bottom and `high` from the top, the most values first.
    splits = product(range(MOST_MARKS_AT_AN_END + 1), repeat=2)
    for low, high in sorted(splits, key=sum, reverse=True):
        end = len(levels) - high
        if end <= low:
            continue
        rest, outer = levels[low:end], [*range(low), *range(end, len(levels))]
        others = len(known) - counts[outer].sum()
        if all(_is_far(levels[i], counts[i], rest, others, known) for i in outer):
            marks = [levels[i] for i in outer if counts[i] > 1 or is_usual_mark(levels[i])]
            return np.array(
                [m for m in marks if m and not _is_level(m, levels[outer], rest, known)]
            )
    return np.array([])


def _is_level(value: float, outer: Array, rest: Array, series: Array) -> bool:
    """Whether a far value is a level of the signal, as before or after a step."""
    gap = max(rest[0] - value, value - rest[-1])
    near = outer[np.abs(outer - value) <= min(gap / 5, rest[-1] - rest[0])]
    # A level has noise, and a mark has none.
    if len(near) > 1:
        return not any(map(is_usual_mark, near))
    is_there = series == value
    stays = is_there.sum() >= SHORTEST_STAY * np.count_nonzero(np.diff(is_there))
    return bool((is_there[0] or is_there[-1]) and stays and not looks_chosen(value))


def _is_far(value: float, count: int, rest: Array, others: int, series: Array) -> bool:
    """`rest` holds the sorted distinct values of the `others` entries that are taken as data."""
    gap, spread = max(rest[0] - value, value - rest[-1]), rest[-1] - rest[0]
    is_sole_negative = value < 0 <= rest[0]
    is_switch = len(rest) < FEWEST_LEVELS
    if is_usual_mark(value) and others > 1 and (value <= -99 or value > 999 or not is_switch):
        if count > 1:
            spreads = 0.5
        elif value < 0:
            spreads = 1
        else:
            spreads = 1.5 if others >= 20 else 3
        return is_sole_negative or gap > spreads * spread
    if is_switch or (0 < value <= HIGHEST_LOGIC_LEVEL and np.abs(rest).max() < value / 10):
        return False
    if is_sole_negative and count > 1 and len(rest) >= 2 * FEWEST_LEVELS:
        if gap > 5 * np.median(np.diff(rest[:50])):
            return True
        # Next to counts from 0, -1 is far only in time: the series jumps to it and back.
        steps, marked = np.abs(np.diff(series)), series == value
        jumps, usual = steps[marked[1:] != marked[:-1]], steps[~(marked[1:] | marked[:-1])]
        if (
            value == -1
            and count > 2
            and (count > others or np.median(jumps) > 3 * max(np.median(usual), gap))
        ):
            return True
    # A few values may lie close together by chance, and a heavy tail has wide gaps of its own.
    spreads = 1.5 if len(rest) >= 10 else 5
    return bool(gap > spreads * spread and gap > 5 * np.diff(rest).max())
