"""A study's tables for readers: its scores, pivoted, and its comparisons."""

from qrcflow.core.types import Row
from qrcflow.report.layout import METRIC, MODEL, SIZE
from qrcflow.report.plots.labels import (
    metric_label,
    model_label,
    observation_note,
    point_label,
    short_label,
    value_label,
)
from qrcflow.report.stats.cautions import by_check, findings, marks
from qrcflow.report.stats.limits import is_limit
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group
from qrcflow.report.tables.comparisons import comparison_table
from qrcflow.report.tables.formats import TextTable
from qrcflow.report.tables.numbers import rounded, spread
from qrcflow.report.tables.study_numbers import is_the_papers

MOST_COLUMNS = 6
NO_SCORE = "–"


def tables(study: Study) -> list[TextTable]:
    if is_the_papers(study) and not study.table.columns:
        return [_conditioning_table(study)]
    is_compared = study.comparisons and study.table.comparisons
    return [score_table(study), *([comparison_table(study)] if is_compared else [])]


def score_table(study: Study) -> TextTable:
    """One column of the study runs across, those that vary run down, and a note has the rest."""
    keys = [METRIC, *study.swept, SIZE, MODEL]
    varied = [key for key in keys if len(study.distinct(key)) > 1]
    across = study.table.columns or _across(study, varied)
    down, heads = [key for key in varied if key != across], study.ordered(across)
    head = [short_label(study, key) for key in down]
    head += [point_label(study, {across: value}) for value in heads]
    body: list[list[str]] = []
    order = [study.ordered(key) for key in down]
    lines = group(study.summary, down)
    for values in sorted(lines, key=lambda values: list(map(list.index, order, values))):
        point = dict(zip(down, values, strict=True))
        unreached = study.references.get(point.get(MODEL, ""), ())
        line = ["any" if k in unreached else value_label(study, k, v) for k, v in point.items()]
        scores = {row[across]: _score(study, row) for row in lines[values]}
        line += [scores.get(value, NO_SCORE) for value in heads]
        # A reference has the same row at every swept value.
        if line not in body:
            body.append(line)
    fixed = {key: study.summary[0][key] for key in keys if key not in (*varied, across)}
    return TextTable(head, body, _notes(study, fixed), len(down))


def _across(study: Study, varied: list[str]) -> str:
    """The models, if they are few and something else but the metric runs down."""
    fitting = [key for key in varied if len(study.distinct(key)) <= MOST_COLUMNS]
    if MODEL in fitting and study.varied:
        return MODEL
    if METRIC in fitting or len(varied) < 2:
        return METRIC
    return next((key for key in reversed(fitting) if key != MODEL), METRIC)


def _conditioning_table(study: Study) -> TextTable:
    body = [
        [str(size), _score(study, qrc), _score(study, esn), rounded(esn["mean"] / qrc["mean"])]
        for (size,), (qrc, esn) in group(study.summary, [SIZE]).items()
    ]
    qrc_name, esn_name = (model_label(study, model) for model in ("qrc", "esn"))
    kappa = study.labels.get("kappa", "κ")
    head = [f"{kappa} {qrc_name}", f"{kappa} {esn_name}", f"{esn_name} / {qrc_name}"]
    return TextTable([short_label(study, SIZE), *head], body, _notes(study, {METRIC: "kappa"}), 1)


def _score(study: Study, summary: Row) -> str:
    labels = {key: summary[key] for key in [*study.swept, SIZE, MODEL]}
    return f"{spread(summary)} {marks(study.cautions_at(summary[METRIC], **labels))}".strip()


def _notes(study: Study, fixed: Row) -> list[str]:
    seeds = max(study.distinct("seeds"))
    what = "One seed" if seeds == 1 else f"Mean ± standard deviation over {seeds} seeds"
    notes = [f"{what}: {point_label(study, fixed, '; ')}." if fixed else f"{what}."]
    if seeds > 1 and any("±" not in spread(r) and not r["diverged"] for r in study.summary):
        notes[0] += " A value without ± is the same for every seed."
    if observed := observation_note(study):
        notes.append(f"{observed}.")
    for model, columns in study.references.items():
        listed = ", ".join(short_label(study, column) for column in columns)
        notes.append(f"{model_label(study, model)} is a reference: it does not depend on {listed}.")
    if limits := [model_label(study, m) for m in study.distinct(MODEL) if is_limit(study, m)]:
        notes.append(f"Limits, which stand for models too wide to build: {'; '.join(limits)}.")
    notes += dict.fromkeys(_in_words(study, note) for note in study.notes)

    def name(key: str) -> str:
        return (model_label if key in study.distinct(MODEL) else short_label)(study, key)

    for check, found in by_check(study.cautions):
        if found[0]["accepted"]:
            models = "; ".join(dict.fromkeys(name(each["cell"][MODEL]) for each in found))
            notes.append(f"The study accepts that {check.words} ({models}).")
        else:
            details = " ".join(findings(found, study.varied, name))
            notes.append(f"{check.mark} {check.words.capitalize()}. {details}")
    return notes


def _in_words(study: Study, note: Row) -> str:
    """The planner's notes start with a metric or a model, by its name in the config."""
    model, rest = model_label(study, note[MODEL]), note["text"].partition(" ")[2]
    if METRIC not in note:
        return f"{model} {rest}."
    why = rest.partition(": ")[2]
    return f"The {metric_label(study, note[METRIC])} does not apply to {model}: {why}."
