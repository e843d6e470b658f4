"""What a single cell of text looks like."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from qrcflow.io.readers.times.date_spellings import looks_like_time

MISSING_MARKS = frozenset(
    {"", "–", "—", ".", "..", "...", "?", "\\n"}
    | {sign * length for sign in "*-" for length in range(1, 13)}
    | {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "nat", "null", "none", "nil", "missing", "nd"}
    | {"#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
INFINITIES = ("inf", "infinity", "nan")
VECTOR = re.compile(r"[(\[][-+.,\deEnaif()\[\]\s]+[)\]]")
CURRENCIES = "$€£¥"
WITH_UNIT = re.compile(
    rf"([-+]?)([{CURRENCIES}]) ?([-+]?[\d.,' ]+)|([-+]?[\d.,' ]*\d) ?([^\d\s.,:()+-][^\s,;|]*)"
)


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping}' ]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?")


NUMBER = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()
    VALUE = auto()
    TEXT = auto()


@lru_cache(maxsize=4096)
def tidy_number(cell: str) -> str:
    """Undo typography, accountants' negatives, footnote signs and Fortran's exponent."""
    text = unicodedata.normalize("NFKC", cell).strip().replace("−", "-").replace("’", "'")
    if negative := re.fullmatch(r"\(([\d.,' ]+)\)|([\d.,' ]+)-", text):
        return "-" + (negative[1] or negative[2])
    # A star marks an estimate, and a lone bracket is the end of a vector.
    text = re.sub(r"^[(\[]([-+.\deE]+)$|^([-+.\deE]*\d)[)\]*#]$", r"\1\2", text)
    return re.sub(r"(?<=\d)[dD](?=[-+]\d)", "e", text)


def split_unit(text: str) -> tuple[str, str]:
    """'12 kg' → ('12', 'kg') and '$5' → ('5', '$'); other text has no unit."""
    found = None if is_number(text) else WITH_UNIT.fullmatch(text)
    if not found:
        return text, ""
    return (found[1] + found[3], found[2]) if found[2] else (found[4], found[5])


def is_number(text: str) -> bool:
    return any(grammar.fullmatch(text) for grammar in NUMBER.values())


@lru_cache(maxsize=4096)
def kind_of(cell: str, marks: frozenset[str] = MISSING_MARKS) -> Kind:
    text = cell.strip()
    if not text:
        return Kind.EMPTY
    if NUMBER["."].fullmatch(text):
        return Kind.VALUE
    if text.casefold() in marks or text.casefold().lstrip("+-") in INFINITIES:
        return Kind.MISSING
    if len(text) < 60 and (is_number(split_unit(tidy_number(text))[0]) or looks_like_time(text)):
        return Kind.VALUE
    return Kind.VALUE if is_vector(text) else Kind.TEXT


def components(cell: str) -> list[str]:
    return re.findall(r"[^\s,()\[\]]+", cell)


def is_vector(cell: str) -> bool:
    """Several numbers in brackets, but not an accountant's (1,234.50)."""
    if not VECTOR.fullmatch(cell.strip()) or is_number(tidy_number(cell)):
        return False
    return len(components(cell)) > 1 and any(map(str.isdigit, cell))


def missing_words(extra: list[str | float] | None) -> frozenset[str]:
    return MISSING_MARKS | {str(mark).strip().casefold() for mark in extra or []}
