"""Find the character that separates a text file's cells."""

import csv
import re
from statistics import mode

import numpy as np

from qrcflow.io.readers.remedies import Refusal, Remedy
from qrcflow.io.readers.table import spread_sample
from qrcflow.io.readers.tables.cells import NUMBER, Kind, kind_of, tidy_number
from qrcflow.io.readers.wording import quoted
from qrcflow.io.reading_options import ReadingOptions

WHITE_SPACE = " "
ONE_COLUMN = "\x1f"
# Commas and spaces also occur inside cells, so they need more evidence.
PREFERENCE = {"\t": 1.5, ";": 1.5, "|": 1.4, ",": 1.2, WHITE_SPACE: 1.0}
HEADER_WEIGHT = 20
"""A header with as many cells as the rows all but settles the matter."""
SAMPLE_LINES = 80
SAMPLE_WIDTH = 2000
SAMPLE_CELLS = 30
# Spaces inside quotes or brackets do not end a cell.
SPACED_CELL = re.compile(r'"[^"]*"|(?:\((?:[^()]|\([^()]*\))*+\)|\[[^\[\]]*\]|[^ \t])++')
# Two ways to part names that hold spaces: in aligned columns, or with a unit in brackets.
WIDE_GAP = re.compile(r"\s{2,}|\t")
GAP_BEFORE_NAME = re.compile(r"\s+(?![\s(\[])")


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter != WHITE_SPACE:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if '"' in line or "(" in line or "[" in line or not line.isascii():
        line = line.strip()[1:-1] if line.startswith('("') else line
        return [cell.strip('"') for cell in SPACED_CELL.findall(line)]
    return line.split()


def find_delimiter(lines: list[str], options: ReadingOptions) -> str:
    """The delimiter that turns the most text into numbers and dates, in rows of one width."""
    filled = [line for line in lines if line]
    sample = [filled[i][:SAMPLE_WIDTH] for i in spread_sample(len(filled), SAMPLE_LINES)]
    scores = {d: weight * _score(sample, d) for d, weight in PREFERENCE.items()}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if not scores[best] or (best == "," and _has_one_decimal_column(lines, sample, options)):
        return ONE_COLUMN
    # Runs of tabs that line the columns up are white space.
    if best == "\t" and len({len(line.split()) for line in sample}) == 1:
        is_regular = len({line.count("\t") for line in sample}) == 1
        return best if is_regular and ") (" not in sample[-1] else WHITE_SPACE
    return best


def _score(sample: list[str], delimiter: str) -> int:
    """The characters that become values, in the rows of the most common width."""
    rows, label_widths = [], set()
    for line in sample:
        cells = split_line(line, delimiter)
        values = [cell for cell in cells[:SAMPLE_CELLS] if kind_of(cell) is Kind.VALUE]
        if values:
            width = len(cells) if len(line) < SAMPLE_WIDTH else min(len(cells), 2)
            rows.append((width, sum(len(cell) + 1 for cell in values)))
        elif delimiter != WHITE_SPACE:
            label_widths.add(len(cells))
    usual = mode(width for width, _ in rows) if rows else 1
    score = sum(length for width, length in rows if width == usual > 1)
    return score * HEADER_WEIGHT if usual in label_widths else score


def _has_one_decimal_column(lines: list[str], sample: list[str], options: ReadingOptions) -> bool:
    """Whether lines such as 12,5 hold one number each, and not two."""
    numeric = [line.strip() for line in sample if re.match(r"\s*[-+−]?\d", line)]
    if not numeric or not all(NUMBER[","].fullmatch(tidy_number(line)) for line in numeric):
        return False
    if options.decimal:
        return options.decimal == ","
    first = next(i for i, line in enumerate(lines) if NUMBER[","].fullmatch(tidy_number(line)))
    header = next((line for line in reversed(lines[:first]) if line.strip()), "")
    if len(split_line(header, ",")) > 1 or any(line.endswith(",") for line in numeric):
        return False
    if any("," not in line or re.search(r",0\d|^-0,|,\d+[eE]", line) for line in numeric):
        return True
    leading = [line.split(",")[0].strip() for line in lines[first : first + 20] if "," in line]
    if len(leading) > 2 and all(NUMBER["."].fullmatch(cell) for cell in leading):
        steps = np.diff([float(re.sub("[' ]", "", cell)) for cell in leading])
        if steps[0] and np.allclose(steps, steps[0]) and not header:
            return False
    if header:
        return True
    raise Refusal(
        f"row {first + 1}, {quoted(lines[first])}, could be one number or two.",
        [Remedy("decimal", ",", "one"), Remedy("delimiter", ",", "two")],
    )
