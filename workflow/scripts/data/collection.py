import numpy as np

from qrcflow.core.types import Array, Nested, Row
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.io.readers.times.future import future_index
from qrcflow.report.plots.data.collection import draw
from qrcflow.report.plots.style import save
from qrcflow.report.tables.formats import csv_text
from qrcflow.stats.ranks import best_ranked, comparisons, mean_ranks
from scripts.data.stored import Series, read_all, read_series
from scripts.job import Job

MOST_NAMED = 3


def main(job: Job) -> None:
    """Gather the parts, and rank the models by their sMAPE across the series."""
    data, parts = read_series(job), [read_all(job, "parts", k) for k in range(job.count("parts"))]
    names, forecasts = data.about["columns"], {k: v for part in parts for k, v in part.items()}
    found = sorted((each for part in parts for each in part["series"]), key=lambda e: e["column"])
    done, skipped = [e for e in found if "scores" in e], [e for e in found if "skipped" in e]
    if not done:
        raise QrcflowError(f"{data.about['path']}, series {names[0]!r}: {skipped[0]['skipped']}")
    errors = {m: np.array([e["scores"][m]["smape"] for e in done]) for m in done[0]["scores"]}
    ranks, pairs = mean_ranks(errors), comparisons(errors)
    against_best = {
        row["other"]: row["p_holm"] for row in pairs if row["model"] == next(iter(ranks))
    }
    tables: dict[str, list[Row]] = {
        "scores": [
            {"series": names[each["column"]], "model": model, "metric": metric, "value": value}
            for each in done
            for model, scores in each["scores"].items()
            for metric, value in scores.items()
        ],
        "ranking": [
            {"model": model, "mean_rank": rank, "median_smape": float(np.median(errors[model]))}
            | {"series": len(done), "p_holm_against_first": against_best.get(model, "")}
            for model, rank in ranks.items()
        ],
        "comparisons": pairs
        or [dict.fromkeys(("model", "other", "wins", "losses", "p", "p_holm"), "")],
        "forecast": _forecast_rows(data, done, forecasts),
    }
    lines = [
        f"{job.values['name']} ({data.about['path']})",
        *data.notes,
        *_summary(errors, done, skipped, names),
        f"Files: {job.outputs[0].parent}/ has {', '.join(f'{name}.csv' for name in tables)}, and "
        f"the figure is {job.outputs[-1]}.",
    ]
    figure = draw(errors)
    for path in job.outputs:
        if path.suffix == ".csv":
            storage.write_text(path, csv_text(tables[path.stem]))
        elif path.suffix == ".txt":
            storage.write_text(path, "\n  ".join(lines) + "\n")
        else:
            save(figure, path)


def _forecast_rows(data: Series, done: list[Nested], forecasts: Nested) -> list[Row]:
    frame, rows = data.frame(), []
    for each in done:
        series, values = (
            frame.iloc[:, each["column"]].dropna(),
            forecasts[f"forecast {each['column']}"],
        )
        times = future_index(series.index, len(values))
        labels = (times if times.dtype.kind in "iuf" else times.astype(str)).tolist()
        rows += [
            {"series": series.name, "time": time, "model": each["model"]}
            | dict(zip(("forecast", "lower", "upper"), row, strict=True))
            for time, row in zip(labels, values.tolist(), strict=True)
        ]
    return rows


def _summary(
    errors: dict[str, Array], done: list[Nested], skipped: list[Nested], names: list[str]
) -> list[str]:
    best, *level = best_ranked(errors)
    medians = ", ".join(f"{name} {np.median(errors[name]):.3g}" for name in mean_ranks(errors))
    outcome = "and the paired test sets it apart from every other model"
    if level:
        outcome = f"but the paired test does not set it apart from {', '.join(level)}"
    lines = [f"Forecast {len(done):,} series, each by itself. Median sMAPE on the test: {medians}."]
    if len(errors) > 1:
        lines.append(f"{best} has the best mean rank, {outcome}.")
    remarks = {
        "Left out": (skipped, "skipped"),
        "Held near the data's range, since the forecast diverged": (done, "diverged"),
        "With a band that is extrapolated, for lack of rows": (done, "shortcomings"),
    }
    for title, (entries, key) in remarks.items():
        if named := [repr(names[each["column"]]) for each in entries if each[key]]:
            more = f" and {len(named) - MOST_NAMED:,} more" if len(named) > MOST_NAMED else ""
            cause = f" The first has {skipped[0][key]}" if key == "skipped" else ""
            lines.append(f"{title}: {', '.join(named[:MOST_NAMED])}{more}.{cause}")
    return lines
