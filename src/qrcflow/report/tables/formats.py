"""Rows as text. Whatever a cell holds stays text in the program that opens the file."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from qrcflow.core.types import Row

LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    "±": r"$\pm$",
    "κ": r"$\kappa$",
    "α": r"$\alpha$",
    "∞": r"$\infty$",
    "−": "$-$",
    "×": r"$\times$",
    "–": "--",
}
# An underscore between letters is plain text in Markdown already.
MARKDOWN_SPECIAL = re.compile(r"[\\`*<>|\[\]$&~]|(?<![^\W_])_|_(?![^\W_])")


def spreadsheet_text(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value


def csv_text(rows: Sequence[Row]) -> str:
    """Numbers at full precision. A row that lacks a column, or holds null, leaves it empty."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    buffer = io.StringIO()
    lines: list[list[Any]] = [columns, *([row.get(key) for key in columns] for row in rows)]
    csv.writer(buffer, lineterminator="\n").writerows(map(spreadsheet_text, line) for line in lines)
    return buffer.getvalue()


def markdown_escape(value: Any) -> str:
    return MARKDOWN_SPECIAL.sub(r"\\\g<0>", " ".join(str(value).splitlines()))


def markdown_text(rows: Sequence[Row]) -> str:
    head, *body = ([markdown_escape(cell) for cell in line] for line in _lines(rows))
    return "".join(f"| {' | '.join(line)} |\n" for line in [head, ["---"] * len(head), *body])


def latex_text(rows: Sequence[Row]) -> str:
    """A tabular that needs no package."""
    escapes = str.maketrans(LATEX)
    head, *body = (" & ".join(str(c).translate(escapes) for c in line) for line in _lines(rows))
    lines = [rf"\begin{{tabular}}{{{'r' * len(rows[0])}}}", r"\hline", rf"{head} \\", r"\hline"]
    return "\n".join([*lines, *(rf"{line} \\" for line in body), r"\hline", r"\end{tabular}", ""])


def _lines(rows: Sequence[Row]) -> list[list[Any]]:
    return [list(rows[0]), *([row[key] for key in rows[0]] for row in rows)]
