"""How an author wants a study shown. docs/figures-and-tables.md explains the keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Ge, Le

# What a figure or table can lay out, beside the swept columns.
SIZE, MODEL, METRIC, DELAY = "size", "model", "metric", "delay"


@dataclass(frozen=True)
class FigureLayout:
    """Null leaves a choice to the figure."""

    x: str | None = None
    colour: str | None = None
    panels: Sequence[str] | str | None = None
    log_x: bool | None = None
    log_y: bool | None = None
    title: str | None = None
    width: Literal["column", "page"] | Annotated[float, Ge(2.5), Le(40)] | None = None
    height: Annotated[float, Ge(1.5), Le(40)] | None = None

    @property
    def is_arranged(self) -> bool:
        return any(choice is not None for choice in (self.x, self.colour, self.panels))


@dataclass(frozen=True)
class TableLayout:
    columns: str | None = None
    comparisons: bool = True
