"""Column names that are not a row of cells: in a comment, or loosely above their columns."""

import re

import numpy as np

from qrcflow.io.readers.formats.delimiter import (
    GAP_BEFORE_NAME,
    SPACED_CELL,
    WHITE_SPACE,
    WIDE_GAP,
    split_line,
)
from qrcflow.io.readers.names import TIME, is_named
from qrcflow.io.readers.tables.cells import is_vector
from qrcflow.io.readers.tables.sheet import Outline, Row

WORD = re.compile(r"\S+")


def comment_cells(comment: str, outline: Outline) -> Row:
    """A comment's cells if they could name the columns, else nothing."""
    delimiter = outline.sheet.delimiter or WHITE_SPACE
    text = re.sub(r"(?i)^[#%/!]+\s*(columns?:|fields\b:?)?", "", comment).strip()
    aligned = WIDE_GAP.split(text)
    if len(aligned) == outline.width > 1 and ": " in text and ":" not in aligned[0] + aligned[1][0]:
        return tuple(aligned)
    if ": " in text or text.startswith("`") or (outline.width == 1 and " " in text):
        return ()
    if is_named(text, TIME) and text.isalpha():
        return (text,)
    splits = [re.split(r",\s*", text), split_line(text, delimiter), text.split()]
    splits += [GAP_BEFORE_NAME.split(text), aligned]
    # The mark may belong to the first name, as in "#,x,y", or name a column of row numbers.
    has_row_numbers = outline.sheet.rows[-1][0].isdecimal() and "  " not in comment
    if delimiter != WHITE_SPACE or has_row_numbers:
        with_mark = split_line(comment, delimiter)
        splits = [with_mark, *splits] if text.startswith(delimiter) else [*splits, with_mark]
    for cells in splits:
        is_data = all(re.match(r"\s*[-+.]?\d", cell) for cell in cells)
        if len(cells) == outline.width and not is_data and not any(map(is_vector, cells)):
            return tuple(cells) if text else ()
    return ()


def names_by_position(outline: Outline, start: int) -> tuple[Row, tuple[int, ...]]:
    """Names that stand over some or all columns in up to three lines, and those lines' numbers."""
    sheet, first = outline.sheet, outline.sheet.numbers[start]
    if sheet.delimiter != WHITE_SPACE or first > len(sheet.lines) or outline.width > 100:
        return (), ()
    spans = [cell.span() for cell in SPACED_CELL.finditer(sheet.lines[first - 1].expandtabs())]

    def overlaps(text: re.Match[str]) -> list[int]:
        """How many of its characters stand over each cell of the first data row."""
        return [min(end, text.end()) - max(begin, text.start()) for begin, end in spans]

    names, numbers = [""] * len(spans), list[int]()
    for number in range(first - 1, max(first - 4, 0), -1):
        line = sheet.lines[number - 1][:2000].expandtabs()
        line = re.sub(r"^\s*[#%/!]+", lambda sign: " " * len(sign[0]), line)
        if not numbers and not any(map(str.isalnum, line)):
            continue
        phrases = list(re.finditer(r"\S+( \S+)*", line))
        is_enough = len(phrases) >= max(2, len(spans) / 3)
        is_over = is_enough and all(max(overlaps(phrase)) > 0 for phrase in phrases)
        if not is_over or re.search(r"[:=]|^[^a-zA-Z]*$", line):
            break
        # A phrase over one column stays whole. One over several is parted into its words.
        whole = [phrase for phrase in phrases if sum(n > 0 for n in overlaps(phrase)) == 1]
        words = [w for p in phrases if p not in whole for w in WORD.finditer(line, *p.span())]
        for word in sorted(whole + words, key=lambda text: -text.start()):
            position = int(np.argmax(overlaps(word)))
            names[position] = f"{word[0]} {names[position]}".strip()
        numbers.append(number)
    return (tuple(names) if numbers else ()), tuple(numbers)
