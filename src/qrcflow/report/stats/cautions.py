"""What the checks of a study found, in words. `checks.py` makes them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qrcflow.core.types import Row
from qrcflow.report.stats.summary import group
from qrcflow.report.tables.numbers import setting


class Check(NamedTuple):
    mark: str
    words: str


CHECKS = {
    "washout": Check("†", "the state has not settled"),
    "capacity": Check("‡", "the capacity has not died out"),
    "search": Check("§", "a tuned value is at the edge of its range"),
    "divergence": Check("¶", "closed loops diverge"),
}
MOST_PLACES = 4


def marks(cautions: Sequence[Row]) -> str:
    """Without those that the study accepts."""
    found = {caution["check"] for caution in cautions if not caution["accepted"]}
    return "".join(check.mark for name, check in CHECKS.items() if name in found)


def by_check(cautions: Sequence[Row]) -> list[tuple[Check, list[Row]]]:
    found = group(cautions, ["check"])
    return [(check, found[name,]) for name, check in CHECKS.items() if (name,) in found]


def findings(
    cautions: Sequence[Row], varied: Sequence[str], name: Callable[[str], str] = str
) -> list[str]:
    """For one check: a sentence for each remedy and model, about its worst cell.

    `varied` are the labels that tell cells apart, and `name` gives the words for one or a model.
    """
    sentences = []
    for rows in group(cautions, ["remedy"]).values():
        for (model,), own in group([r["cell"] | r for r in rows], ["model"]).items():
            worst = max(own, key=lambda row: row["severity"])
            own.sort(key=lambda row: row is not worst)
            first, *others = dict.fromkeys(_place(row["cell"], varied, name) for row in own)
            text = f"{name(model)}{' at ' + first if first else ''}: {worst['finding']}"
            if others:
                more = len(others) - MOST_PLACES
                listed = "; ".join(others[:MOST_PLACES]) + (f"; {more} more" if more > 0 else "")
                text += f" (also at {listed})"
            sentences.append(text + ".")
        sentences[-1] += f" {remedy(rows)}"
    return sentences


def remedy(cautions: Sequence[Row]) -> str:
    """What would serve all these cells."""
    found = {}
    for row in sorted(cautions, key=lambda row: row["value"]):
        text, value = row["remedy"], row["value"]
        # A remedy with a value ends with the key that it sets, and the largest value serves all.
        found[text.split()[-1] if value else text] = f"{text} to {value}." if value else f"{text}."
    return " ".join(found.values())


def _place(cell: Row, varied: Sequence[str], name: Callable[[str], str]) -> str:
    return ", ".join(f"{name(key)} = {setting(cell[key])}" for key in varied)
