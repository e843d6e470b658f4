"""Options that get a file past an error. Each is tried on the file before it is offered."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.wording import LONGEST_LIST
from qrcflow.io.reading_options import ReadingOptions

MOST_TRIALS = 12
"""Reads for one remedy, with the further options that the file then asks for."""
MOST_FILLED_PER_READING = 2
"""A table with more filled values shows the filling, and no longer the series."""


class Remedy(NamedTuple):
    option: str
    value: Any
    effect: str = ""


class FilledFrame(NamedTuple):
    frame: pd.DataFrame
    filled: int  # values of the frame that the file does not hold


class Offer(NamedTuple):
    remedy: Remedy
    also_needed: list[str]  # the other options that the file then asks for
    readings: int  # values of the file that reach the table


Read = Callable[[ReadingOptions], FilledFrame]
NO_TIME = Remedy("time", False, "counts each row as one step")


class Refusal(QrcflowError):
    """The cause of an error, and the remedies that might work."""

    def __init__(self, cause: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(cause)
        self.remedies = list(remedies)


def choices(option: str, values: Iterable[Any]) -> list[Remedy]:
    return [Remedy(option, value) for value in values][:LONGEST_LIST]


def no_time_unless_repeated(times: pd.Index) -> list[Remedy]:
    """Where times repeat, the rows may be of different series, and must not be joined."""
    return [NO_TIME] if times.dropna().is_unique else []


def advice(refusal: Refusal, options: ReadingOptions, read: Read) -> str:
    """Sentences that offer the remedies which give a sound table. The most readings come first."""
    trials = list(filter(None, (_trial(r, refusal, options, read) for r in refusal.remedies)))
    most = max((trial.readings for trial in trials), default=0)
    # Dropping rows takes readings from the series that had no gap there.
    trials = [t for t in trials if t.remedy.value != "drop" or t.readings >= most / 2]
    if not trials:
        return ""
    trials.sort(key=lambda trial: -trial.readings)
    offers = [
        f"`{option}` to " + " or ".join(_spelled(trial.remedy) for trial in group)
        for option, group in groupby(trials, key=lambda trial: trial.remedy.option)
    ]
    sentences = f" Set {', or '.join(offers)}."
    if needed := trials[0].also_needed:
        sentences += f" It will then ask for {' and '.join(f'`{option}`' for option in needed)}."
    return sentences


def _trial(remedy: Remedy, first: Refusal, options: ReadingOptions, read: Read) -> Offer | None:
    """Follow the remedy, and those that the file then asks for. None if no sound table comes."""
    pending = [([remedy], str(first))]
    for _ in range(MOST_TRIALS):
        if not pending:
            break
        chain, cause = pending.pop()
        try:
            frame, filled = read(replace(options, notes=[], **{s.option: s.value for s in chain}))
        except Refusal as refusal:
            # A list of marks may grow. Any other option is set once.
            settled = {step.option for step in chain if step.option != "missing_marks"}
            further = [r for r in refusal.remedies[::-1] if r.option not in settled]
            if str(refusal) != cause:
                pending += [([*chain, step], str(refusal)) for step in further]
        except Exception:
            continue
        else:
            readings = int(frame.count().sum()) - filled
            if filled <= MOST_FILLED_PER_READING * readings:
                needed = dict.fromkeys(s.option for s in chain if s.option != remedy.option)
                return Offer(remedy, list(needed), readings)
    return None


def _spelled(remedy: Remedy) -> str:
    """The value as one writes it in a config file."""
    is_word = remedy.option in ("missing", "repeated_times", "uneven_times", "mask")
    value = remedy.value if is_word else json.dumps(remedy.value, ensure_ascii=False)
    return f"{value} ({remedy.effect})" if remedy.effect else value
