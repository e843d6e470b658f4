"""Who wins the field's benchmarks, and how many of its features each reservoir can use."""

from qrcflow.core.settings import Settings
from qrcflow.core.types import Row
from qrcflow.metrics import metric_named
from qrcflow.report.pages.wording import number, support, with_interval
from qrcflow.report.stats.contrasts import contrast, leaders, points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.formats import markdown_text
from qrcflow.report.tables.numbers import setting
from qrcflow.reservoirs import Features, is_custom
from qrcflow.simulators.hamiltonians.atoms import Atoms

# Study → its metric.
BENCHMARKS = {
    "memory": "memory_capacity",
    "parity": "parity_capacity",
    "narma": "nmse",
    "equalisation": "error_rate",
    "feedback": "nmse",
    "rydberg": "accuracy",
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
QUANTUM = "qrc", "ising", "dissipative", "nisqrc", "feedback", "rydberg", "counts"

SCOPE = """## Quantum memory, feedback and Rydberg atoms

Each row gives the mean test score of the best quantum model and of the best classical one, and the
winner by the one rule. Tuned models had grids of the same size, and saw only training rows. The
ESN, the random Fourier features and the classical spins have as many features as the quantum
reservoir.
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
    is_quantum = {
        cell.labels["model"]: _is_quantum(cell.settings)
        for cell in study.cells
        if cell.labels["model"] in present and not is_custom(cell.settings)
    }
    ours, rivals = ([m for m in is_quantum if is_quantum[m] == side] for side in (True, False))
    if not (ours and rivals):
        return []
    for point in points_of(study):
        quantum = leaders(study, metric.name, ours, point)[0]
        found = contrast(study, metric.name, quantum, rivals, [point])
        place = [f"{key.replace('size', 'q')} = {setting(value)}" for key, value in point.items()]
        row = {"study": study.name, "at": ", ".join(place), "metric": metric.label}
        for side, model in ("best quantum", quantum), ("best classical", found.rivals[0]):
            mean = scores_at(study, metric.name, model, [point]).mean()
            row[side] = f"{model}: {number(mean, 3)}"
        row["winner"] = found.test.winner("quantum", "classical")
        row["quantum / classical error"] = (
            f"{with_interval(found.test.ratio)}, {support(found.test)}"
        )
        rows.append(row)
    return rows


def _is_quantum(settings: Settings) -> bool:
    kind = settings[Features].kind
    return kind in QUANTUM and not (kind == "rydberg" and settings[Atoms].classical)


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
