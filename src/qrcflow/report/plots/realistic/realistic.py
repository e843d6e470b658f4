"""A map of where each quantum reservoir wins, ties and loses against the best classical model."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from qrcflow.report.pages.wording import number
from qrcflow.report.plots.style import BLUE, GREY, PAGE, VERMILION, new_figure
from qrcflow.report.stats.realistic import METRIC_OF, OUTCOMES, RIVALS, Contest, family, noise_label
from qrcflow.report.stats.study import Study

COLOURS = {-1: BLUE, 0: GREY, 1: VERMILION}
GAP = 0.2  # between systems, in columns
DEEPEST_DECADES = 2
NO_CONTEST = "No study has both a quantum reservoir and a classical rival, scored by its job."

Column = tuple[str, float | None]


def draw(*studies: Study) -> Figure:
    contests = family(studies, "realistic")
    jobs = [job for job in METRIC_OF if any(each.job == job for each in contests)]
    rows = sorted({each.contestant for each in contests}, key=str.lower)
    figure, panels = new_figure(PAGE, 0.5 + len(jobs) * (0.95 + 0.33 * len(rows)), len(jobs) or 1)
    if not contests:
        panels[0].set(title=NO_CONTEST, xticks=[], yticks=[])
        return figure
    places = _places(contests)
    for axes, job, letter in zip(panels, jobs, "ab", strict=False):
        _panel(axes, [each for each in contests if each.job == job], rows, places)
        axes.set_title(f"({letter}) Tuned and tested {job}", loc="left", fontweight="bold")
    figure.suptitle("Test error of each quantum reservoir, over that of the best classical model")
    panels[-1].set_xlabel(
        "A tie: the 95 % interval of the ratio holds 1. Deeper colours are further from 1.\n"
        "Blank cells were not run."
    )
    return figure


def _places(contests: Sequence[Contest]) -> dict[Column, float]:
    systems = list(dict.fromkeys(each.system for each in contests))
    columns = sorted(
        {(each.system, each.snr) for each in contests},
        key=lambda column: (systems.index(column[0]), -np.inf if column[1] is None else -column[1]),
    )
    return {column: k + GAP * systems.index(column[0]) for k, column in enumerate(columns)}


def _panel(
    axes: Axes, contests: Sequence[Contest], rows: list[str], places: dict[Column, float]
) -> None:
    rivals = {}
    for each in contests:
        place = places[each.system, each.snr]
        _cell(axes, place, rows.index(each.contestant), each)
        rivals[place] = RIVALS[each.rival].replace("polynomial", "polyn.")
    for place, rival in rivals.items():
        axes.text(place, len(rows) - 0.2, rival, ha="center", va="center", fontsize=6.5)
    for system in dict.fromkeys(system for system, _ in places):
        own = [place for (name, _), place in places.items() if name == system]
        title = textwrap.fill(system.replace(" (", "\n("), 24, replace_whitespace=False)
        axes.text(float(np.mean(own)), -1.0, title, ha="center", va="bottom")
    for (_, snr), place in places.items():
        axes.text(place, -0.55, noise_label(snr), ha="center", va="bottom", fontsize=6.5)
    axes.set_yticks([*range(len(rows)), len(rows) - 0.2], [*rows, "best classical model"])
    axes.set(xticks=[], xlim=(-0.5, max(places.values()) + 0.5), ylim=(len(rows) + 0.1, -1.8))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _cell(axes: Axes, x: float, y: float, contest: Contest) -> None:
    sign, ratio = contest.test.sign, contest.test.ratio.value
    depth = min(1.0, abs(np.log10(ratio)) / DEEPEST_DECADES) ** 0.5
    alpha = 0.15 + 0.65 * depth * abs(sign)
    axes.add_patch(Rectangle((x - 0.48, y - 0.47), 0.96, 0.94, fc=COLOURS[sign], alpha=alpha))
    axes.text(x, y - 0.15, number(ratio).replace(" ", ""), ha="center", va="center", fontsize=6.8)
    axes.text(x + 0.44, y + 0.24, contest.marks, ha="right", va="center", fontsize=6, gid="mark")
    axes.text(x, y + 0.24, OUTCOMES[sign], ha="center", va="center", fontsize=6)
