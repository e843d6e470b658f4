"""What a column's name says about it, and finding a name as the user typed it."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.wording import listed, quoted

DATE = re.compile(r"date|dates|datum|fecha|datetime|date time|yyyymm(dd)?|дата|日期|日付")
TIME = re.compile(
    rf"({DATE.pattern}|times?|time ?stamp|zeit|zeitstempel|temps|tiempo|tijd|время|时间|時間)"
    r"( (s|sec|seconds|[mµμun]s|min|h|hours|d|days|years|utc|gmt|local))?"
)
SEASON = "seas|season|ssn"
CALENDAR_PARTS = {
    "year": re.compile(r"(# )?(year|yr|yyyy|yy|y|jahr|année|año)"),
    "month": re.compile(rf"month|mnth|mth|mon|mo|mm|mn|m|monat|mois|mes|{SEASON}"),
    "quarter": re.compile(rf"quarter|qtr|{SEASON}"),
    "week": re.compile(r"week|wk"),
    "day": re.compile(r"(# )?(day|dy|dd|da|d|tag|jour|día|doy|[yj] ?day|day of year|julian day)"),
    "hour": re.compile(r"hour( ending)?|hr|hh|h|stunde|hhmm|time"),
    "minute": re.compile(r"minute|min|mi|mm|mn"),
    "second": re.compile(r"second|sec|ss"),
}
PART = re.compile(
    r"year|yr|yyyy|jahr|année|año|month|mnth|mon|mo|monat|mois|mes|quarter|qtr"
    r"|day|dy|tag|jour|día|doy|hour|hr|stunde|minute|second"
)
"""The names of CALENDAR_PARTS that hardly ever name a measurement."""
IDENTIFIER = re.compile(
    r"(.* )?(id|site|station|sensor|series|symbol|ticker|entity|country|location|device|channel"
    r"|variable|param(eter)?|element|run|member|trajectory|store|item)"
    r"( ?(id|no|number|name|code|index))?"
)
QUALITY_FLAG = re.compile(r".+ (qc|qf|flag|quality)( flag| code)?")
# These can also name a measurement, so they count only where the values keep rising or falling.
MAYBE_TIME = re.compile(
    r"t( [mun]?s)?|ts|ds|tt|tvec|tspan|(time ?)?steps?|sample|frame|iter(ation)?|epoch|period|week"
    r"|secs?|seconds|ms|millis|minutes|hours|days|months|years|doy|m?jd|elapsed.*|decimal year"
    r"|(.* )?(time|date|timestamp)( .*)?|" + PART.pattern
)
COUNTER = re.compile(
    r"|#|№|i|k|n|no|nr|num|number|id|idx|index|obs|rec(ord)?|line|counter|unnamed 0|level 0"
    r"|(row|sample|rec|record|line) ?(id|no|nbr|num|number|index|names)?"
)


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """The name's words in lower case, without punctuation or a unit in brackets."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+|#", re.sub(r"[(\[].*", "", name).casefold()))


def is_named(name: str, *patterns: re.Pattern[str] | str) -> bool:
    words = plain(name)
    return any(re.fullmatch(pattern, words) for pattern in patterns)


def composed(text: str) -> str:
    """Trimmed, and with each accented letter as one character: macOS may store it as two."""
    return unicodedata.normalize("NFC", text).strip()


def matches(wanted: str, names: Sequence[str]) -> list[int]:
    """Positions of the names that fit best: exactly, in another case, or by their words."""
    wanted, names = composed(wanted), [unicodedata.normalize("NFC", name) for name in names]
    keys: list[Callable[[str], str]] = [str, str.casefold]
    # "x" may stand for "x (m)", but "x (km)" may not.
    if not re.search(r"[(\[]", wanted):
        keys += [plain, lambda name: name.rpartition("/")[2].casefold()]
    for key in keys:
        sought = key(wanted)
        if sought and (found := [i for i, name in enumerate(names) if key(name) == sought]):
            return found
    return []


def find_name(wanted: str, names: Sequence[str], option: str) -> int:
    found = matches(wanted, names)
    if len(found) == 1:
        return found[0]
    if found:
        fitting = listed(names[i] for i in found)
        raise QrcflowError(f"{quoted(wanted)} fits {fitting}. Give `{option}` the exact name.")
    raise QrcflowError(f"`{option}` names {quoted(wanted)}, but the file has {listed(names)}.")
