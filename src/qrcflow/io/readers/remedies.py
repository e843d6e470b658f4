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


class Remedy(NamedTuple):
    option: str
    value: Any
    effect: str = ""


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


def advice(
    refusal: Refusal, options: ReadingOptions, read: Callable[[ReadingOptions], object]
) -> str:
    """Sentences that offer the remedies with which `read` succeeds."""
    tried = [(remedy, _also_needed(remedy, refusal, options, read)) for remedy in refusal.remedies]
    working = [(remedy, needed) for remedy, needed in tried if needed is not None]
    if not working:
        return ""
    offers = [
        f"`{option}` to " + " or ".join(_spelled(remedy) for remedy, _ in group)
        for option, group in groupby(working, key=lambda pair: pair[0].option)
    ]
    sentences = f" Set {', or '.join(offers)}."
    _, needed = working[0]
    if needed:
        sentences += f" It will then ask for {' and '.join(f'`{option}`' for option in needed)}."
    return sentences


def _also_needed(
    remedy: Remedy,
    first: Refusal,
    options: ReadingOptions,
    read: Callable[[ReadingOptions], object],
) -> list[str] | None:
    """The other options that lead from this remedy to a result, or None if none do."""
    pending = [([remedy], str(first))]
    for _ in range(MOST_TRIALS):
        if not pending:
            break
        chain, cause = pending.pop()
        try:
            read(replace(options, notes=[], **{step.option: step.value for step in chain}))
            return list(dict.fromkeys(s.option for s in chain if s.option != remedy.option))
        except Refusal as refusal:
            # A list of marks may grow. Any other option is set once.
            settled = {step.option for step in chain if step.option != "missing_marks"}
            further = [r for r in refusal.remedies[::-1] if r.option not in settled]
            if str(refusal) != cause:
                pending += [([*chain, step], str(refusal)) for step in further]
        except Exception:
            continue
    return None


def _spelled(remedy: Remedy) -> str:
    """The value as one writes it in a config file."""
    is_word = remedy.option in ("missing", "repeated_times", "uneven_times", "mask")
    value = remedy.value if is_word else json.dumps(remedy.value, ensure_ascii=False)
    return f"{value} ({remedy.effect})" if remedy.effect else value
