"""Which of a study's columns goes on the axis, into colours, into panels and into kinds of line."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

from matplotlib import colormaps

from qrcflow.core.types import Row
from qrcflow.report.layout import DELAY, MODEL, SIZE
from qrcflow.report.plots.labels import model_looks, point_label
from qrcflow.report.plots.style import COLOURS
from qrcflow.report.stats.study import Study

LINES, MARKERS = ("-", "--", ":", "-."), "os^Dv<>P"
Series = tuple[Row, dict[str, Any]]  # the values that pick its scores, and keywords for `plot`


@dataclass(frozen=True)
class Arrangement:
    study: Study
    x: str
    colour: str | None
    panels: list[str]
    dashes: list[str]

    @classmethod
    def of(cls, study: Study, x: str | None = None) -> "Arrangement":
        """The author's choices, and then ours for the columns that are left."""
        layout = study.figure
        colour, panels = layout.colour, list(layout.panels or ())
        free = [name for name in study.varied if name not in (colour, *panels)]
        x = x or layout.x or [*(n for n in (MODEL, SIZE) if n not in (colour, *panels)), *free][-1]
        free = [name for name in [*free, MODEL] if name not in (x, colour, *panels)]
        if colour is None and free:
            # Against the delay, it is the swept value that tells curves apart.
            is_swept = (x == DELAY or len(study.distinct(MODEL)) == 1) and free[:-1]
            colour = free.pop(-2 if is_swept and free[-1] == MODEL else -1)
        if layout.panels is None:
            return cls(study, x, colour, free, [])
        return cls(study, x, colour, panels, [n for n in free if len(study.distinct(n)) > 1])

    def points(self, names: list[str]) -> list[Row]:
        values = itertools.product(*map(self.study.ordered, names))
        return [dict(zip(names, each, strict=True)) for each in values]

    def series(self) -> list[Series]:
        names, kinds = [*filter(None, [self.colour]), *self.dashes], self.points(self.dashes)
        found = []
        for point in self.points(names):
            style = self._colour(point)
            if self.dashes:
                kind = kinds.index({name: point[name] for name in self.dashes})
                style |= {"linestyle": LINES[kind % 4], "marker": MARKERS[kind % 8]}
            found.append((point, style | {"label": point_label(self.study, point)}))
        return found

    def _colour(self, point: Row) -> dict[str, Any]:
        """Numbers get shades in their order."""
        if self.colour == MODEL:
            return model_looks(self.study)[point[MODEL]]
        values = self.study.ordered(self.colour) if self.colour else [None]
        index = values.index(point.get(self.colour or ""))
        colour: Any = COLOURS[index % len(COLOURS)]
        if len(values) > 1 and all(type(value) in (int, float) for value in values):
            colour = colormaps["viridis"](0.85 * index / (len(values) - 1))
        return {"color": colour, "marker": MARKERS[index % 8], "linestyle": "-"}


def grid(count: int, width: float) -> tuple[int, int]:
    """The rows and columns for so many panels, in a figure of that many inches."""
    columns = min(count, max(1, int(width / 2.3)))
    return (2, 2) if (count, columns) == (4, 3) else (math.ceil(count / columns), columns)
