"""Everything that a table, a figure or a page may show of one study."""

from dataclasses import dataclass, field
from typing import Any

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Row
from qrcflow.readouts import Penalty, Rows
from qrcflow.report.layout import FigureLayout, TableLayout
from qrcflow.report.stats.summary import column, where
from qrcflow.tasks import systems


@dataclass(frozen=True)
class Cell:
    labels: Row  # the swept values, size and model
    settings: Settings
    curves: dict[str, Array]  # each (seeds, …)
    # Each has the fields of `checks.Caution`, the `metrics` that it bears on, and `accepted`.
    cautions: list[Row] = field(default_factory=list)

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
    # The author's words for models, metrics, columns and swept values, and their layouts.
    labels: dict[str, str] = field(default_factory=dict)
    figure: FigureLayout = field(default_factory=FigureLayout)
    table: TableLayout = field(default_factory=TableLayout)

    @property
    def varied(self) -> list[str]:
        """Of the size and the swept columns, those with several values."""
        return [name for name in ["size", *self.swept] if len(self.distinct(name)) > 1]

    @property
    def cautions(self) -> list[Row]:
        """Each with the labels of its `cell`."""
        return [found | {"cell": cell.labels} for cell in self.cells for found in cell.cautions]

    def cautions_at(self, metric: str, **wanted: Any) -> list[Row]:
        cells = [c for c in self.cells if c.cautions and wanted.items() <= c.labels.items()]
        return [found for cell in cells for found in cell.cautions if metric in found["metrics"]]

    @property
    def size_symbol(self) -> str:
        """The paper counts Lorenz-96 variables by N and POD coefficients by K."""
        system = systems.load(self.cells[0].settings)
        return "q" if system.size_is_qubits else "N" if system.name == "l96" else "K"

    def distinct(self, name: str, **wanted: Any) -> list[Any]:
        """A column's values, in order of first appearance."""
        return list(dict.fromkeys(row[name] for row in where(self.summary, **wanted)))

    def ordered(self, name: str, **wanted: Any) -> list[Any]:
        """As `distinct`, but numbers are sorted."""
        values = self.distinct(name, **wanted)
        return sorted(values) if all(isinstance(v, int | float) for v in values) else values

    def values(self, **wanted: Any) -> Array:
        return column(where(self.scores, **wanted), "value")

    def cells_where(self, **wanted: Any) -> list[Cell]:
        return [cell for cell in self.cells if where([cell.labels], **wanted)]
