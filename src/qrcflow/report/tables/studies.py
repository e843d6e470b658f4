"""A study's table, twice: numbers for programs, and rounded text for readers."""

import math

from qrcflow.core.types import Row
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group, where
from qrcflow.report.tables.numbers import interval, rounded, spread


def table(study: Study) -> tuple[list[Row], list[Row]]:
    is_the_papers = study.distinct("metric") == ["kappa"] and not study.swept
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
                numbers.append(ours | {"against": row["against"]} | others | row)
                text.append(_labels(study, ours) | _comparison(row, ours, theirs))
            if not own and not where(comparisons, against=model):
                numbers.append(ours)
                text.append(_labels(study, ours))
    columns = dict.fromkeys(key for row in text for key in row)
    return numbers, [{key: row.get(key, "") for key in columns} for row in text]


def _labels(study: Study, summary: Row) -> Row:
    swept = {name: "none" if summary[name] is None else summary[name] for name in study.swept}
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
        "note": "; ".join(note for note, applies in notes.items() if applies),
    }
