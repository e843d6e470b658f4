"""A comparison's figure: each model's error, and the reservoir's effect against each rival."""

from collections.abc import Sequence
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qrcflow.comparison.record import ROUNDING
from qrcflow.comparison.standings import Standings
from qrcflow.comparison.verdict import OUTCOMES
from qrcflow.report.plots.style import BLACK, BLUE, GREY, PAGE, VERMILION, log_axis, new_figure

LABELS = {"esn": "ESN", "fourier": "random Fourier", "gaussian_kernel": "Gaussian kernel"}
LOOKS = {True: (BLUE, "<"), None: (GREY, "o"), False: (VERMILION, ">")}
HEADLINES = {
    True: "beats every classical model",
    None: "is not shown to beat the classical models",
    False: "loses to a classical model",
}
# A ratio beyond this, as of a model without error, is drawn at it.
FURTHEST = 1 / ROUNDING


def draw(cases: Sequence[Standings]) -> Figure:
    """A row of panels for each case: the errors, and then each reservoir's ratios."""
    entrants, models = len(cases[0].entrants), max(len(each.records) for each in cases)
    height = 0.25 + len(cases) * (0.8 + 0.16 * models)
    figure, panels = new_figure(PAGE, height, len(cases), 1 + entrants, sharey="row")
    for row, standings in enumerate(cases):
        errors, *effects = panels[row * (1 + entrants) :][: 1 + entrants]
        _errors(errors, standings)
        for axes, entrant in zip(effects, standings.entrants, strict=True):
            _effects(axes, standings, entrant, is_narrow=entrants > 1)
    handles = [
        Line2D([], [], color=colour, marker=marker, label=OUTCOMES[outcome])
        for outcome, (colour, marker) in LOOKS.items()
    ]
    figure.legend(handles=handles, loc="outside lower right", ncols=3)
    return figure


def _errors(axes: Axes, standings: Standings) -> None:
    labels = []
    for place, (name, record) in enumerate(standings.records.items()):
        values = record.errors(standings.about).totals[0]
        colour = BLACK if name in standings.entrants else GREY
        axes.plot(values, [place] * len(values), "o", color=colour, alpha=0.6, markeredgewidth=0)
        kind, *width = name.partition(" of ")
        labels.append(
            name if name in standings.entrants else "".join([LABELS.get(kind, kind), *width])
        )
    axes.set_yticks(range(len(labels)), labels)
    axes.set(ylim=(len(labels) - 0.5, -0.5), title=standings.about.title)
    score = "share of wrong classes" if standings.about.classes else "test NMSE"
    axes.set_xlabel(f"{score} (a dot for each seed)")
    _finish(axes)


def _effects(axes: Axes, standings: Standings, entrant: str, is_narrow: bool) -> None:
    for match in standings.matches(entrant).values():
        place = list(standings.records).index(match.rival.name)
        colour, marker = LOOKS[match.is_won]
        value, low, high = np.clip(match.duel.ratio, 1 / FURTHEST, FURTHEST)
        axes.plot([low, high], [place, place], color=colour)
        axes.plot(value, place, marker, color=colour, markersize=4.5)
    axes.axvline(1, color=BLACK, linewidth=0.6)
    title = f"{entrant} {HEADLINES[standings.hardest(entrant)[1].is_won]}"
    axes.set_title(fill(title, 28) if is_narrow else title)
    axes.set_xlabel(f"error ratio, {entrant} / model" + ("" if is_narrow else " (95 % interval)"))
    _finish(axes)


def _finish(axes: Axes) -> None:
    log_axis(axes, "x")
    low, high = axes.get_xlim()
    if high < 3 * low:  # Too narrow for the ticks of a log axis.
        axes.set_xscale("linear")
        axes.locator_params(axis="x", nbins=4)
    axes.grid(axis="y", color="0.92", linewidth=0.5)
