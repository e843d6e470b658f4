"""The ways people write dates and clock times, reduced to a few formats."""

import re

MONTHS = {
    "jan": "january januar jänner janv janvier ene enero gen gennaio",
    "feb": "february februar févr février febrero febbraio",
    "mar": "march mär märz mrz mars marzo",
    "apr": "april avr avril abr abril aprile",
    "may": "mai mayo mag maggio",
    "jun": "june juni juin junio giu giugno",
    "jul": "july juli juil juillet julio lug luglio",
    "aug": "august août ago agosto",
    "sep": "sept september septembre septiembre set settembre",
    "oct": "october okt oktober octobre octubre ott ottobre",
    "nov": "november novembre noviembre",
    "dec": "december dez dezember déc décembre dic diciembre dicembre",
}
MONTH_OF = {word: short for short, words in MONTHS.items() for word in (short, *words.split())}
FILLER = re.compile(
    r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|at|t|m|[年月日]"
    r"|[cew]es?t|[ecmp][sd]t|[bij]st|ae[sd]t|mes?z"
)
CLOCK = re.compile(
    r"(?<![\d:+])(?:(?P<days>\d+) days?,? )?"
    r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?|utc|gmt)?(?![\d:])",
    re.IGNORECASE,
)
# Each shape of the reduced date, with the formats that it can have: day first, then month first.
FORMATS = {
    r"\d{4} \d\d? \d\d?": ("%Y %m %d",),
    r"\d\d? \d\d? \d{4}": ("%d %m %Y", "%m %d %Y"),
    r"\d\d? \d\d? \d\d": ("%d %m %y", "%m %d %y"),
    r"\d\d? [a-z]{3} \d{4}": ("%d %b %Y",),
    r"\d\d? [a-z]{3} \d\d": ("%d %b %y",),
    r"[a-z]{3} \d\d? \d{4}": ("%b %d %Y",),
    r"[a-z]{3} \d\d? \d\d": ("%b %d %y",),
    r"\d{4} [a-z]{3} \d\d?": ("%Y %b %d",),
    r"\d{4} \d\d?": ("%Y %m",),
    r"\d\d? \d{4}": ("%m %Y",),
    r"[a-z]{3} \d{4}": ("%b %Y",),
    r"\d{4} [a-z]{3}": ("%Y %b",),
    r"[a-z]{3} \d\d": ("%b %y",),
    r"\d{4} w \d\d? \d": ("%G w %V %u",),
    r"\d{8}": ("%Y%m%d",),
    r"\d{8} \d{6}( z)?": ("%Y%m%d %H%M%S",),
}


def reduce_date(text: str) -> str:
    """'Monday, 1st March 2021' → '1 mar 2021', and '2021-Q2' → '2021 4'."""
    words = re.findall(r"\d+|[^\W\d_]+", text.casefold())
    reduced = " ".join(MONTH_OF.get(word, word) for word in words if not FILLER.fullmatch(word))
    if quarter := re.fullmatch(r"(\d{4}) q ([1-4])|q ([1-4]) (\d{4})", reduced):
        return f"{quarter[1] or quarter[4]} {3 * int(quarter[2] or quarter[3]) - 2}"
    return reduced + " 1" if re.fullmatch(r"\d{4} w \d\d?", reduced) else reduced


def formats_of(reduced: str) -> tuple[str, ...]:
    if any(word not in MONTHS for word in re.findall(r"[a-z]{3}", reduced)):
        return ()
    return next((formats for shape, formats in FORMATS.items() if re.fullmatch(shape, reduced)), ())


def looks_like_time(text: str) -> bool:
    """Whether the text is spelled like a date, a clock time or both."""
    date, clocks = CLOCK.subn(" ", text, count=1)
    if not date.strip():
        return bool(clocks)
    # Several numbers in a row are not a date.
    if re.search(r"[;|\t]|\d,\d|^[-+]|^[\d\s.,]*\d[\s,]+[-+.\d][\d\s.,]*$", date.strip()):
        return False
    if re.fullmatch(r"\d+\.?\d*", text) or re.search(r"\d[.]\d+\s+\S*\d|\d,\s*-?\d+\.", date):
        return False
    return bool(formats_of(reduce_date(date)))
