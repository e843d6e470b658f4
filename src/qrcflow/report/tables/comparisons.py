"""A study's comparisons for readers. A p-value stands only beside the interval of its own test."""

import math

from qrcflow.core.types import Row
from qrcflow.metrics import metric_named
from qrcflow.report.layout import METRIC, MODEL, SIZE
from qrcflow.report.plots.labels import model_label, point_label, short_label, value_label
from qrcflow.report.stats.cautions import marks
from qrcflow.report.stats.contrasts import contrast
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group
from qrcflow.report.tables.formats import TextTable
from qrcflow.report.tables.numbers import effect_text, rounded_beside
from qrcflow.stats.paired import SIGNIFICANT, Interval
from qrcflow.stats.rule import Duel

AGAINST, EFFECT, TALLY = "against", "ratio [95 % interval]", "won–tied–lost"
DIFFERENCE = "difference [95 % interval]"
RESULTS = TALLY, EFFECT, DIFFERENCE, "p", "Holm p", "who won", "note"


def comparison_table(study: Study) -> TextTable:
    keys, rows = [*study.swept, SIZE], []
    families = group(study.comparisons, [METRIC, MODEL, AGAINST])
    for (metric, model, against), cells in families.items():
        names = {
            METRIC: value_label(study, METRIC, metric),
            MODEL: model_label(study, model),
            AGAINST: model_label(study, against),
        }
        unreached = [study.references.get(name, ()) for name in (model, against)]
        points, own = [{key: cell[key] for key in keys} for cell in cells], []
        for cell, point in zip(cells, points, strict=True):
            place = {key: value_label(study, key, value) for key, value in point.items()}
            place |= {key: "any" for key in keys if all(key in each for each in unreached)}
            if (row := names | place | _cell(study, cell, point, len(cells) > 1)) not in own:
                own.append(row)
        if len(own) > 1:
            test = contrast(study, metric, model, [against], points).test
            place = {k: own[0][k] if len(group(own, [k])) == 1 else "all" for k in keys}
            winner = test.winner(names[MODEL], names[AGAINST])
            own.append(names | place | _by_rule(test, metric) | {"who won": winner})
        rows += own
    down = [k for k in [METRIC, MODEL, AGAINST, *keys] if k == AGAINST or len(group(rows, [k])) > 1]
    subject = "the model" if MODEL in down else rows[0][MODEL]
    results = [name for name in RESULTS if any(row.get(name) for row in rows)]
    fixed = {k: study.comparisons[0][k] for k in [METRIC, *keys] if k not in down}
    fixed = {key: value for key, value in fixed.items() if rows[0][key] != "any"}
    return TextTable(
        [*(short_label(study, key) for key in down), *results],
        [[row.get(name, "") for name in [*down, *results]] for row in rows],
        _notes(study, rows, subject, point_label(study, fixed, "; ")),
        len(down),
    )


def _cell(study: Study, row: Row, point: Row, has_family: bool) -> Row:
    metric, sides = row[METRIC], (row[MODEL], row[AGAINST])
    test = contrast(study, metric, sides[0], [sides[1]], [point]).test
    failed = [c for side in sides for c in study.cautions_at(metric, model=side, **point)]
    winner = test.winner(*(model_label(study, side) for side in sides))
    shown = {"who won": f"{winner} {marks(failed)}".strip()}
    if test.seeds:  # Copies of one run win nothing.
        shown[TALLY] = f"{row['wins']}–{row['ties']}–{row['losses']}"
    if row["audit"]:
        shown["note"] = f"audit: most seeds favour {model_label(study, row['majority'])}"
    is_ratio = not math.isnan(row["ratio"]) or math.isnan(row["difference"])
    name, column, null = ("ratio", EFFECT, 1) if is_ratio else ("difference", DIFFERENCE, 0)
    centre = row[f"{name}_centre" if f"{name}_centre" in row else name]  # Older files lack it.
    effect = Interval(centre, row[f"{name}_low"], row[f"{name}_high"])
    if math.isnan(effect.low):
        by_rule = _by_rule(test, metric) if is_ratio and not math.isnan(effect.value) else {}
        return shown | (by_rule or {column: effect_text(effect, null)})
    shown |= {column: effect_text(effect, null), "p": rounded_beside(row["p"], SIGNIFICANT, 2)}
    return shown | ({"Holm p": rounded_beside(row["p_holm"], SIGNIFICANT, 2)} if has_family else {})


def _by_rule(test: Duel, metric: str) -> Row:
    """The rule's ratio is one of errors, which for some metrics is no ratio of their values."""
    kind = metric_named(metric)
    if kind.values != "positive" or not 1e-30 < test.ratio.value < 1e30:
        return {}
    ratio = test.ratio if kind.better == "lower" else test.ratio.inverted()
    return {EFFECT: effect_text(ratio, 1)}


def _notes(study: Study, rows: list[Row], subject: str, fixed: str) -> list[str]:
    seeds = max(study.distinct("seeds"))
    text = f"Paired over {seeds} seeds" if seeds > 1 else "One seed, and so no test"
    text += f": {fixed}." if fixed else "."
    text += f" Each row sets {subject} against a rival, and a ratio is its score over the rival's."
    if any("p" in row for row in rows):
        text += " p is that of the exact signed-rank test, and so is the interval beside it."
    if any("Holm p" in row for row in rows):
        text += " Holm p corrects it for the number of cells."
    text += " Who won is decided by a rule that also counts the luck of the test rows"
    if any("p" not in row and "[" in row.get(EFFECT, "") for row in rows):
        text += "; an interval without a p is that rule's"
    few = " The signed-rank test needs 6 seeds to reach 5 %." if 1 < seeds < 6 else ""
    return [f"{text}.{few}"]
