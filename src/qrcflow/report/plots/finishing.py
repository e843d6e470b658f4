"""The last touches to a study's figure: its author's words and size, and what its marks mean."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import model_label
from qrcflow.report.plots.style import fitted_legend, inches, model_style
from qrcflow.report.stats.cautions import CHECKS, by_check, remedy
from qrcflow.report.stats.study import Study

NOTE_POINTS = 6.0
LETTER_WIDTH, LINE_HEIGHT = 0.56, 1.3  # in units of the font's size
LONGEST_REMEDY = 160  # letters
MOST_NAMES = 4


def finish(figure: Figure, studies: Sequence[Study], is_own: bool) -> None:
    """A figure that `is_own` is that of the first study, and states all of its cautions."""
    if not studies:
        return
    study, layout = studies[0], studies[0].figure
    _relabel(figure, study)
    if layout.width and inches(layout.width) != figure.get_figwidth():
        figure.set_figwidth(inches(layout.width))
        for legend in [*figure.legends]:
            fitted_legend(figure, legend)
    if layout.title is not None or layout.width:
        title = figure.get_suptitle() if layout.title is None else layout.title
        figure.suptitle(wrapped(title, figure.get_figwidth(), 8)).set_in_layout(bool(title))
    drawn = "".join(text.get_text() for text in figure.findobj(Text) if text.get_gid() == "mark")
    notes = _notes([study] if is_own else studies, None if is_own else drawn)
    _add_below(figure, wrapped("\n".join(notes), figure.get_figwidth(), NOTE_POINTS), layout.height)


def wrapped(text: str, width: float, points: float) -> str:
    """Matplotlib's own wrapping reads $…$ as math."""
    letters = int(72 * width / (LETTER_WIDTH * points))
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())


def _relabel(figure: Figure, study: Study) -> None:
    """For the plots that write our own words for a model or a metric."""
    ours = {model_style(name)["label"]: name for name in study.distinct("model")}
    ours |= {metric_named(name).label: name for name in study.distinct("metric")}
    for text in figure.findobj(Text) if study.labels else ():
        if text.get_text() not in study.labels.values():
            text.set_text(study.labels.get(ours.get(text.get_text(), ""), text.get_text()))


def _notes(studies: Sequence[Study], only: str | None) -> list[str]:
    found = [
        caution | {"name": model_label(study, caution["cell"]["model"])}
        for study in studies
        for caution in study.cautions
        if not caution["accepted"] and (only is None or CHECKS[caution["check"]].mark in only)
    ]
    notes = []
    for check, rows in by_check(found):
        models, advice = dict.fromkeys(row["name"] for row in rows), remedy(rows)
        names = "; ".join(models) if len(models) <= MOST_NAMES else f"{len(models)} models"
        if len(advice) > LONGEST_REMEDY:
            advice = "The study's table has the remedies."
        notes.append(f"{check.mark} {check.words.capitalize()} ({names}). {advice}")
    return notes


def _add_below(figure: Figure, note: str, height: float | None) -> None:
    """The figure grows by the note's lines, unless it must have this `height`."""
    room = (note.count("\n") + 1.5) * LINE_HEIGHT * NOTE_POINTS / 72 if note else 0.0
    figure.set_figheight(height or figure.get_figheight() + room)
    if not note:
        return
    share = min(room / figure.get_figheight(), 0.5)
    below = share
    for legend in figure.legends:
        if (box := legend.get_window_extent()).y0 < 0.2 * figure.dpi:
            # The layout leaves no room for a legend that has been moved.
            legend.set_bbox_to_anchor((0, share, 1, 1 - share), figure.transFigure)
            below = share + (box.y1 / figure.dpi + 0.03) / figure.get_figheight()
    if isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        engine.set(rect=(0, below, 1, 1 - below))
    figure.text(0.01, share, note, fontsize=NOTE_POINTS, color="0.25", va="top")
