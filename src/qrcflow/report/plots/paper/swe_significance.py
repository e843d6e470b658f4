"""Wilcoxon p of the five shallow-water comparisons, and who wins each."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qrcflow.report.plots.labels import size_label
from qrcflow.report.plots.style import (
    BLUE,
    GREY,
    PAGE,
    VERMILION,
    log_axis,
    model_style,
    new_figure,
)
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import TIE, where
from qrcflow.stats.paired import SIGNIFICANT

OUTCOMES: dict[str, dict[str, Any]] = {
    "won": {"marker": "^", "color": BLUE, "label": "QRC has the lower mean error"},
    "lost": {"marker": "v", "color": VERMILION, "label": "the other has the lower mean error"},
    TIE: {"marker": "o", "color": GREY, "label": "tie"},
}


def draw(block_a: Study, block_b: Study) -> Figure:
    comparisons = [
        (block_a, "Block A", "teacher_mse", "esn"),
        (block_b, "Block B, lead 1", "lead1_mse", "physics"),
        (block_b, "Block B, lead 1", "lead1_mse", "esn"),
        (block_b, "Block B, rollout", "rollout_mse", "physics"),
        (block_b, "Block B, rollout", "rollout_mse", "esn"),
    ]
    figure, panels = new_figure(PAGE, 2.6, 1, len(comparisons), sharey=True)
    smallest, seen = SIGNIFICANT, set[str]()
    for axes, (study, title, metric, rival) in zip(panels, comparisons, strict=True):
        rows = where(study.comparisons, metric=metric, model="qrc", against=rival)
        for row in rows:
            outcome = {"qrc": "won", TIE: TIE}.get(row["winner"], "lost")
            point = row["size"], row["p"]
            axes.plot(*point, markersize=5.5, **OUTCOMES[outcome])
            score = f"{row['wins']}–{row['losses']}" + ("*" if row["audit"] else "")
            # On the side away from the line of significance.
            offset = 0, 5 if row["p"] > SIGNIFICANT else -10
            axes.annotate(score, point, offset, textcoords="offset points", ha="center", size=6)
            smallest, seen = min(smallest, row["p"]), seen | {outcome}
        axes.axhline(SIGNIFICANT, color="black", linestyle="--", linewidth=0.7)
        name = "physics" if rival == "physics" else model_style(rival)["label"]
        axes.set(title=f"{title}\nQRC against {name}", xticks=study.distinct("size"), xmargin=0.15)
    panels[0].set(ylim=(smallest / 1.9, 1.9), ylabel="Wilcoxon p")
    log_axis(panels[0])
    panels[2].set_xlabel(size_label(block_a))
    handles = [Line2D([], [], linestyle="", **OUTCOMES[key]) for key in OUTCOMES if key in seen]
    handles.append(Line2D([], [], color="black", linestyle="--", label=f"p = {SIGNIFICANT}"))
    note = "Numbers: seeds won–lost by the QRC"
    if any(row["audit"] for study in (block_a, block_b) for row in study.comparisons):
        note += "; * where the mean and most seeds disagree"
    figure.legend(
        handles=handles, loc="outside lower center", ncols=4, title=note, title_fontsize=7
    )
    return figure
