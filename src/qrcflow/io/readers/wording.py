"""Pieces of messages, kept short however large the file is."""

from collections.abc import Iterable, Sequence

LONGEST_QUOTE = 50
LONGEST_LIST = 8
UNSAVED_FORMULAS = (
    "formulas with no saved values; open the file in Excel or LibreOffice and save it to get them"
)


def quoted(value: object) -> str:
    text = str(value).strip()
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…")


def listed(items: Iterable[object]) -> str:
    items = list(items)
    shown = ", ".join(quoted(x) if isinstance(x, str) else str(x) for x in items[:LONGEST_LIST])
    rest = len(items) - LONGEST_LIST
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_named(numbers: Sequence[int]) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers)}"


def time_text(time: object) -> str:
    return f"{time:.12g}" if isinstance(time, float) else str(time).removesuffix(" 00:00:00")
