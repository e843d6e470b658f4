"""Who wins the field's benchmarks, and how many of its features each reservoir can use."""

from qrcflow.core.types import Array, Row
from qrcflow.metrics import metric_named
from qrcflow.report.pages.wording import number
from qrcflow.report.stats.contrasts import points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.formats import markdown_text
from qrcflow.report.tables.numbers import rounded, setting
from qrcflow.reservoirs import Features, is_custom
from qrcflow.stats.paired import SIGNIFICANT, differences, wilcoxon

# Study → its metric.
BENCHMARKS = {
    "memory": "memory_capacity",
    "parity": "parity_capacity",
    "narma": "nmse",
    "equalisation": "error_rate",
}
# Metric → its column.
EIGENTASKS = {
    "features_used": "without shot noise",
    "resolved_1e3": "10³ shots",
    "resolved_1e5": "10⁵ shots",
    "resolved_1e8": "10⁸ shots",
}
CAPACITIES = {"feature_rank": "rank", "total_capacity": "capacity", "linear_capacity": "linear"}
# Study → what its table shows, and the columns.
FEATURES = {
    "eigentasks": ("Eigentasks resolved, with an independent input for each qubit", EIGENTASKS),
    "eigentasks_one_input": ("Eigentasks resolved, with one input", EIGENTASKS),
    "capacity": ("Information processing capacity, with one input", CAPACITIES),
}
STUDIES = {*BENCHMARKS, *FEATURES}
QUANTUM = "qrc", "ising", "dissipative", "nisqrc", "counts"

SCOPE = """## Reservoirs with quantum memory

Each row sets the quantum model with the best mean test score against the best classical one, with
an exact Wilcoxon test over the seeds. Tuned models had grids of the same size, and saw only
training rows. The ESN has as many features as the quantum reservoir.
"""


def sections(studies: dict[str, Study], figures: dict[str, str]) -> list[str]:
    parts = []
    if rows := [row for name in BENCHMARKS if name in studies for row in _contests(studies[name])]:
        links = ", ".join(f"[{name}]({figures[name]})" for name in BENCHMARKS if name in studies)
        parts += [SCOPE, markdown_text(rows), f"Figures: {links}.\n"]
    tables = []
    for name, (title, columns) in FEATURES.items():
        if name in studies and (rows := _largest_size(studies[name], columns)):
            tables += [f"{title} ([figure]({figures[name]})):\n", markdown_text(rows)]
    heading = "## How many of the 2^q features are of use?\n\nMeans over seeds, at the largest q.\n"
    return [*parts, heading, *tables] if tables else parts


def _contests(study: Study) -> list[Row]:
    metric, rows = metric_named(BENCHMARKS[study.name]), []
    present = study.distinct("model", metric=metric.name)
    sign = 1 if metric.better == "higher" else -1
    is_quantum = {
        cell.labels["model"]: cell.settings[Features].kind in QUANTUM
        for cell in study.cells
        if cell.labels["model"] in present and not is_custom(cell.settings)
    }
    if len(set(is_quantum.values())) < 2:
        return []
    for point in points_of(study):
        scores = {m: scores_at(study, metric.name, m, [point])[0] for m in is_quantum}
        ranked = sorted(scores, key=lambda model: -sign * scores[model].mean())
        quantum = next(model for model in ranked if is_quantum[model])
        classical = next(model for model in ranked if not is_quantum[model])
        place = [f"{key.replace('size', 'q')} = {setting(value)}" for key, value in point.items()]
        row = {"study": study.name, "at": ", ".join(place), "metric": metric.label}
        row["best quantum"] = f"{quantum}: {number(scores[quantum].mean(), 3)}"
        row["best classical"] = f"{classical}: {number(scores[classical].mean(), 3)}"
        rows.append(row | _winner(sign * differences(scores[quantum], scores[classical])))
    return rows


def _winner(gains: Array) -> Row:
    won, lost, p = int((gains > 0).sum()), int((gains < 0).sum()), wilcoxon(gains)
    winner = "undecided" if p >= SIGNIFICANT else "quantum" if won > lost else "classical"
    return {"winner": winner, "seeds won–lost by quantum": f"{won}–{lost}, p = {rounded(p, 2)}"}


def _largest_size(study: Study, columns: dict[str, str]) -> list[Row]:
    size, rows = max(study.distinct("size")), []
    columns = {
        metric: label for metric, label in columns.items() if len(study.values(metric=metric))
    }
    if study.swept or not columns:
        return []
    for model in study.distinct("model"):
        found = {c: study.values(metric=m, model=model, size=size) for m, c in columns.items()}
        means = {c: number(v.mean(), 3) if len(v) else "" for c, v in found.items()}
        rows.append({"model": model, "q": size, "2^q": 2**size} | means)
    return rows
