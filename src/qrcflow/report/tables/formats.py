"""Rows as text. Whatever a cell holds stays text in the program that opens the file."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from qrcflow.core.types import Row

# pdfLaTeX stops at a symbol that it does not know. Each is followed by its command.
SYMBOLS = (
    "±pm ∓mp ×times ·cdot ⋅cdot ∘circ ⊗otimes ⊕oplus ≤le ≥ge ≠ne ≈approx ≃simeq ∼sim ≡equiv ≪ll "
    "≫gg ∝propto ∈in ⟨langle ⟩rangle ‖Vert ∥parallel ⊥perp ∞infty ∂partial ∇nabla ∑sum ∏prod ∫int "
    "√surd →to ←gets ↔leftrightarrow ↑uparrow ↓downarrow ⇒Rightarrow ħhbar ℏhbar ℓell µmu "
    "ϵepsilon ϑvartheta ϕphi ϱvarrho ςvarsigma ∆Delta ′prime"
)
LATEX = {
    **{entry[0]: f"$\\{entry[1:]}$" for entry in SYMBOLS.split()},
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
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].title().replace('Lamda', 'Lambda')}$"
        for letter in "ΓΔΘΛΞΠΣΦΨΩ"
    },
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "¶": r"\P{}",
    "½": "1/2",
    "ẋ": r"$\dot{x}$",
    "−": "$-$",
    "–": "--",
}
# An underscore between letters is plain text in Markdown already.
MARKDOWN_SPECIAL = re.compile(r"[\\`*<>|\[\]$&~]|(?<![^\W_])_|_(?![^\W_])")
BLOCK_START = re.compile(r"^(\d*)((?<=\d)[.)]|(?<!\d)[-+#=])")
SCRIPTS = {"^": re.compile("[⁺⁻⁰¹²³⁴-⁹ⁱⁿᵀ]+"), "_": re.compile("[₀-₎ₐ-ₓₕ-ₜᵢⱼᵣ]+")}
ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
ACCENTED = re.compile(rf"(?:\$(\\\w+)\$|([A-Za-z]))([{''.join(ACCENTS)}])")


class TextTable(NamedTuple):
    head: list[str]
    body: list[list[Any]]
    notes: Sequence[str] = ()
    labels: int = 0  # so many first columns say what a row is

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "TextTable":
        return cls(list(rows[0]), [[row[key] for key in rows[0]] for row in rows])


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
    return markdown_tables([TextTable.of(rows)])


def markdown_tables(tables: Sequence[TextTable]) -> str:
    parts = []
    for table in tables:
        head, *body = ([*map(markdown_escape, line)] for line in [table.head, *table.body])
        lines = [head, ["---"] * len(head), *body]
        parts.append("".join(f"| {' | '.join(line)} |\n" for line in lines))
        # At the start of a line, more characters have a meaning.
        parts += [
            BLOCK_START.sub(r"\1\\\2", markdown_escape(n).strip()) + "\n" for n in table.notes
        ]
    return "\n".join(parts)


def latex_text(rows: Sequence[Row]) -> str:
    return latex_tables([TextTable.of(rows)])


def latex_tables(tables: Sequence[TextTable]) -> str:
    """Each is a tabular that needs no package, with its notes below it."""
    parts = []
    for table in tables:
        head, *body = (" & ".join(map(latex_escape, line)) for line in [table.head, *table.body])
        columns = "l" * table.labels + "r" * (len(table.head) - table.labels)
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", rf"{head} \\", r"\hline"]
        lines += [*(rf"{line} \\" for line in body), r"\hline", r"\end{tabular}"]
        lines += [rf"\par\smallskip{{\footnotesize {latex_escape(n)}\par}}" for n in table.notes]
        parts.append("\n".join([*lines, ""]))
    return "\\bigskip\n".join(parts)


def latex_escape(value: Any) -> str:
    text = unicodedata.normalize("NFC", " ".join(str(value).splitlines()))
    text = text.translate(str.maketrans(LATEX))
    text = ACCENTED.sub(lambda found: rf"$\{ACCENTS[found[3]]}{{{found[1] or found[2]}}}$", text)
    for sign, script in SCRIPTS.items():
        text = script.sub(partial(_as_script, sign), text)
    return text


def _as_script(sign: str, found: re.Match[str]) -> str:
    plain = unicodedata.normalize("NFKC", found[0]).replace("−", "-")
    return f"${sign}{{{plain}}}$"
