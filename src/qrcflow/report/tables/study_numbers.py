"""A study's table for programs: every number in full, under the names of the config."""

from qrcflow.core.types import Row
from qrcflow.report.stats.contrasts import contrast
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import group, where


def is_the_papers(study: Study) -> bool:
    """Whether it is the paper's table of condition numbers."""
    is_plain = study.distinct("metric") == ["kappa"] and not (study.swept or study.notes)
    return is_plain and study.distinct("model") == ["qrc", "esn"]


def numbers(study: Study) -> list[Row]:
    """One row per comparison, and one for each score that is in none."""
    if is_the_papers(study):
        return _conditioning(study)
    keys, rows = [*study.swept, "size", "metric"], []
    compared = group(study.comparisons, keys)
    for cell, summaries in group(study.summary, keys).items():
        by_model, comparisons = {row["model"]: row for row in summaries}, compared.get(cell, [])
        for model, ours in by_model.items():
            own, point = where(comparisons, model=model), {key: ours[key] for key in keys[:-1]}
            for row in own:
                against = row["against"]
                others = {f"against_{k}": by_model[against][k] for k in ("mean", "std", "diverged")}
                test = contrast(study, row["metric"], model, [against], [point]).test
                later = {"decision": test.winner(model, against)}
                later |= {key: row[key] for key in row if key.endswith("_centre")}
                failed = {
                    "checks": _failed(study, ours),
                    "against_checks": _failed(study, by_model[against]),
                }
                first = {key: value for key, value in row.items() if key not in later}
                rows.append((ours | {"against": against} | others | first, later | failed))
            if not own and not where(comparisons, against=model):
                rows.append((ours, {"checks": _failed(study, ours)}))
    # Columns that a release added stand last.
    columns = dict.fromkeys(key for part in zip(*rows, strict=True) for row in part for key in row)
    return [{key: (first | later).get(key) for key in columns} for first, later in rows]


def _failed(study: Study, summary: Row) -> str:
    labels = {key: summary[key] for key in [*study.swept, "size", "model"]}
    return " ".join(
        dict.fromkeys(c["check"] for c in study.cautions_at(summary["metric"], **labels))
    )


def _conditioning(study: Study) -> list[Row]:
    return [
        {"size": size}
        | {f"{row['model']}_{key}": row[key] for row in (qrc, esn) for key in ("mean", "std")}
        | {"ratio": esn["mean"] / qrc["mean"]}
        for (size,), (qrc, esn) in group(study.summary, ["size"]).items()
    ]
