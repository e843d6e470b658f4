"""Everything that a table, a figure or a page may show of one study."""

from dataclasses import dataclass, field
from typing import Any

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Row
from qrcflow.readouts import Penalty, Rows
from qrcflow.report.stats.summary import column, where
from qrcflow.tasks import systems


@dataclass(frozen=True)
class Cell:
    labels: Row  # the swept values, size and model
    settings: Settings
    curves: dict[str, Array]  # each (seeds, …)

    @property
    def kappa_bound(self) -> float:
        """κ ≤ (rows · w + α) / α for probabilities, however many, since their norm is at most 1."""
        window, alpha = self.settings[Rows].window, self.settings[Penalty].alpha
        alpha = self.curves["alpha"].min() if "alpha" in self.curves else alpha
        rows = systems.load(self.settings).samples()[0] - window
        return (rows * window + alpha) / alpha


@dataclass(frozen=True)
class Study:
    name: str
    swept: list[str]
    scores: list[Row]
    summary: list[Row]
    comparisons: list[Row]
    cells: list[Cell]
    # Model → the swept columns that do not reach it.
    references: dict[str, list[str]] = field(default_factory=dict)
    notes: list[Row] = field(default_factory=list)  # each a `text`, with the labels it applies to

    @property
    def size_symbol(self) -> str:
        """The paper counts Lorenz-96 variables by N and POD coefficients by K."""
        system = systems.load(self.cells[0].settings)
        return "q" if system.size_is_qubits else "N" if system.name == "l96" else "K"

    def distinct(self, name: str, **wanted: Any) -> list[Any]:
        """A column's values, in order of first appearance."""
        return list(dict.fromkeys(row[name] for row in where(self.summary, **wanted)))

    def values(self, **wanted: Any) -> Array:
        return column(where(self.scores, **wanted), "value")

    def cells_where(self, **wanted: Any) -> list[Cell]:
        return [cell for cell in self.cells if where([cell.labels], **wanted)]
