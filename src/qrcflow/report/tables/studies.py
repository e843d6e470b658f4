"""A study's table, twice: numbers for programs, and rounded text for readers."""

import math

from qrcflow.core.types import Row
from qrcflow.metrics import metric_named
from qrcflow.report.stats.contrasts import contrast
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group, where
from qrcflow.report.tables.numbers import interval, rounded, spread


def table(study: Study) -> tuple[list[Row], list[Row]]:
    is_the_papers = study.distinct("metric") == ["kappa"] and not (study.swept or study.notes)
    if is_the_papers and study.distinct("model") == ["qrc", "esn"]:
        return conditioning_table(study)
    return statistics_table(study)


def conditioning_table(study: Study) -> tuple[list[Row], list[Row]]:
    numbers, text = [], []
    for (size,), (qrc, esn) in group(study.summary, ["size"]).items():
        ratio = esn["mean"] / qrc["mean"]
        moments = {
            f"{row['model']}_{key}": row[key] for row in (qrc, esn) for key in ("mean", "std")
        }
        numbers.append({"size": size, **moments, "ratio": ratio})
        shown = {"κ QRC": spread(qrc), "κ ESN": spread(esn), "ESN / QRC": rounded(ratio)}
        text.append({study.size_symbol: size, **shown})
    return numbers, text


def statistics_table(study: Study) -> tuple[list[Row], list[Row]]:
    """One row per comparison, and one for each score that is in none."""
    keys = [*study.swept, "size", "metric"]
    numbers, text = [], []
    compared = group(study.comparisons, keys)
    for cell, summaries in group(study.summary, keys).items():
        by_model, comparisons = {row["model"]: row for row in summaries}, compared.get(cell, [])
        for model, ours in by_model.items():
            own = where(comparisons, model=model)
            for row in own:
                theirs = by_model[row["against"]]
                others = {f"against_{key}": theirs[key] for key in ("mean", "std", "diverged")}
                point = {key: row[key] for key in keys[:-1]}
                test = contrast(study, row["metric"], model, [row["against"]], [point]).test
                row = row | {"decision": test.winner(model, row["against"])}
                numbers.append(ours | {"against": row["against"]} | others | row)
                shown = _labels(study, ours, theirs) | _comparison(row, ours, theirs)
                notes = [shown["note"], *_notes(study, ours), *_notes(study, theirs)]
                text.append(shown | {"note": "; ".join(filter(None, notes))})
            if not own and not where(comparisons, against=model):
                numbers.append(ours)
                noted = {"note": "; ".join(notes)} if (notes := _notes(study, ours)) else {}
                text.append(_labels(study, ours) | noted)
    # A reference has the same row at every swept value.
    text = [row for index, row in enumerate(text) if row not in text[:index]]
    text += _whole_sweep(study)
    text += [
        {"metric": note["metric"], "model": note["model"], "note": note["text"]}
        for note in study.notes
        if "metric" in note
    ]
    columns = dict.fromkeys(key for row in text for key in row)
    return numbers, [{key: row.get(key, "") for key in columns} for row in text]


def _whole_sweep(study: Study) -> list[Row]:
    """One test of each comparison over all its cells."""
    rows, keys = [], [*study.swept, "size"]
    families = group(study.comparisons, ["metric", "model", "against"])
    for (metric, model, against), cells in families.items():
        if len(cells) == 1:
            continue
        points = [{key: cell[key] for key in keys} for cell in cells]
        test, kind = contrast(study, metric, model, [against], points).test, metric_named(metric)
        row = dict.fromkeys([*study.swept, study.size_symbol], "all")
        row |= {"metric": metric, "model": model, "against": against}
        if kind.values == "positive":
            ratio = test.ratio if kind.better == "lower" else test.ratio.inverted()
            row["effect [95 % interval]"] = f"ratio {interval(ratio.as_columns('ratio'), 'ratio')}"
        rows.append(row | {"who won": test.winner(model, against), "note": "over all cells"})
    return rows


def _notes(study: Study, summary: Row) -> list[str]:
    model = summary["model"]
    labelled = [(n["text"], {k: v for k, v in n.items() if k != "text"}) for n in study.notes]
    notes = [text for text, labels in labelled if where([summary], **labels)]
    if columns := study.references.get(model):
        notes.append(f"{model} is a reference: it does not depend on {', '.join(columns)}")
    return notes


def _labels(study: Study, summary: Row, *others: Row) -> Row:
    swept = {name: "none" if summary[name] is None else summary[name] for name in study.swept}
    for name in swept:
        if all(name in study.references.get(row["model"], ()) for row in (summary, *others)):
            swept[name] = "any"
    named = {key: summary[key] for key in ("metric", "model")}
    return swept | {study.size_symbol: summary["size"], **named, "mean ± std": spread(summary)}


def _comparison(row: Row, ours: Row, theirs: Row) -> Row:
    notes = {
        f"audit: most seeds favour {row['majority']}": row["audit"],
        "one seed: no test": ours["seeds"] == 1,
    }
    has_ratio = not math.isnan(row["ratio"]) or math.isnan(row["difference"])
    effect = "ratio" if has_ratio else "difference"
    return {
        "against": row["against"],
        "its mean ± std": spread(theirs),
        "won–tied–lost": f"{row['wins']}–{row['ties']}–{row['losses']}",
        "better mean": row["winner"],
        "p": rounded(row["p"], 2),
        "Holm p": rounded(row["p_holm"], 2),
        "effect [95 % interval]": f"{effect} {interval(row, effect)}",
        "who won": row["decision"],
        "note": "; ".join(note for note, applies in notes.items() if applies),
    }
