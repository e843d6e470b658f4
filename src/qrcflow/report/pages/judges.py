"""Rules that turn a study's scores into a verdict and its evidence."""

from collections.abc import Callable
from math import isfinite

import numpy as np

from qrcflow.core.types import Row
from qrcflow.report.stats.paired import SIGNIFICANT
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import column, where
from qrcflow.report.stats.sweeps import (
    EXPECTED_SIGN_CHANGE,
    SHOT_GOALS,
    gap_against_chaos,
    shots_needed,
    sign_changes,
)
from qrcflow.report.tables.numbers import extent, interval, rounded
from qrcflow.reservoirs import Qubits

Judgement = tuple[str, str]
NOT_RUN = "not run", "The study does not make this comparison."
# An error within this factor of the full readout's counts as the same.
SAME_ERROR = 1.1
NEAR = 0.25


def verdict(won: int, lost: int, cells: int) -> str:
    if won:
        return "mixed" if lost else "holds" if won == cells else "holds in part"
    return "fails" if lost else "not shown"


def tally(rows: list[Row]) -> Judgement:
    if not rows:
        return NOT_RUN
    decided = [row for row in rows if row["p"] < SIGNIFICANT]
    won = sum(row["majority"] == row["model"] for row in decided)
    lost = sum(row["majority"] == row["against"] for row in decided)
    corrected = sum(row["p_holm"] < SIGNIFICANT for row in rows)
    ratio = interval(rows[0], "ratio") if len(rows) == 1 else extent(column(rows, "ratio"))
    counts = f"{won} won and {lost} lost of {len(rows)} ({corrected} decided after Holm)"
    return verdict(won, lost, len(rows)), f"ratio {ratio}; {counts}"


def beats(metric: str, *rivals: str, model: str = "qrc") -> Callable[[Study], Judgement]:
    """Against several rivals, the one with the lowest mean counts."""

    def judge(study: Study) -> Judgement:
        rows = where(study.comparisons, metric=metric, model=model)
        present = [rival for rival in rivals if where(rows, against=rival)]
        if not present:
            return NOT_RUN
        best = min(present, key=lambda rival: study.values(metric=metric, model=rival).mean())
        found, evidence = tally(where(rows, against=best))
        return found, f"against {best}: {evidence}" if len(rivals) > 1 else evidence

    return judge


def bounded(study: Study) -> Judgement:
    if not (cells := study.cells_where(model="qrc")):
        return NOT_RUN
    largest, bound = study.values(model="qrc", metric="kappa").max(), cells[0].kappa_bound
    return "holds" if largest <= bound else "fails", f"at most {rounded(largest)}; bound {bound:g}"


def informs(study: Study) -> Judgement:
    """A cell is won if most of its seeds pass the scale-free test, and otherwise lost."""
    shares = column(where(study.summary, model="qrc", metric="informative"), "mean")
    if not len(shares):
        return NOT_RUN
    won = int(np.sum(shares > 0.5))
    skill = extent(column(where(study.summary, model="qrc", metric="skill_over_blind"), "mean"), 2)
    evidence = f"skill over blind {skill}; most seeds pass at {won} of {len(shares)} sizes"
    return verdict(won, len(shares) - won, len(shares)), evidence


def changes_sign(study: Study) -> Judgement:
    if not where(study.comparisons, model="qrc", against="esn") or not study.swept:
        return NOT_RUN
    exponents, errors = gap_against_chaos(study, "qrc", "esn", study.distinct("size")[0])
    changes = sign_changes(exponents, errors[0].mean(axis=1) - errors[1].mean(axis=1))
    near = [pair for pair in changes if pair[0] - NEAR <= EXPECTED_SIGN_CHANGE <= pair[1] + NEAR]
    places = ", ".join(f"{low:.2f} and {high:.2f}" for low, high in changes)
    evidence = f"changes between λ = {places}" if changes else "no change of sign"
    covered = f"{exponents.min():.2f} to {exponents.max():.2f}"
    if not exponents.min() < EXPECTED_SIGN_CHANGE < exponents.max():
        return "not shown", f"λ covers only {covered}"
    found = "fails" if not near else "holds" if len(changes) == 1 else "mixed"
    return found, f"{evidence}; λ covers {covered}"


def spare_qubits_help(study: Study) -> Judgement:
    rows = where(study.comparisons, model="qrc", against="qrc_matched")
    return tally([row for row in rows if (row.get("qubits") or 0) > row["size"]])


def needs_all_directions(study: Study) -> Judgement:
    """It fails if half of the directions or fewer give the same error."""
    size = max(study.distinct("size"))
    rows = where(study.comparisons, model="qrc", against="qrc_full", size=size)
    total = 2 ** (study.cells[0].settings[Qubits].qubits or size) if rows else 0
    fewer = [row for row in rows if 0 < (row.get("directions") or 0) < total]
    if not fewer:
        return NOT_RUN
    fewer.sort(key=lambda row: row["directions"])
    row = next((row for row in fewer if row["ratio"] <= SAME_ERROR), fewer[-1])
    count = row["directions"]
    evidence = f"{count} of {total} directions give {interval(row, 'ratio')} times the full error"
    if row["ratio"] <= SAME_ERROR:
        return "fails" if 2 * count <= total else "mixed", evidence
    return "holds" if 2 * count >= total and row["p"] < SIGNIFICANT else "not shown", evidence


def survives_shots(rival: str) -> Callable[[Study], Judgement]:
    """A size is won if some swept number of shots is enough, and otherwise lost."""
    share, goal = SHOT_GOALS[rival]

    def judge(study: Study) -> Judgement:
        if "shots" not in study.swept or not {"qrc", "qrc_ideal", rival} <= {
            *study.distinct("model")
        }:
            return NOT_RUN
        needed = {size: shots_needed(study, size, rival, share) for size in study.distinct("size")}
        too_many = f"over {max(filter(None, study.distinct('shots'))):,}"
        counts = {size: f"{n:,}" if isfinite(n) else too_many for size, n in needed.items()}
        listed = "; ".join(f"{count} at q = {size}" for size, count in counts.items())
        won = sum(map(isfinite, needed.values()))
        return verdict(won, len(needed) - won, len(needed)), f"shots {goal}: {listed}"

    return judge
