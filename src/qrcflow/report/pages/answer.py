"""The answer to the paper's title, in sentences that the scores choose."""

from collections.abc import Callable
from contextlib import suppress
from math import isfinite

from qrcflow.core.types import Row
from qrcflow.report.pages.claims import CLASSICAL, MATCHED
from qrcflow.report.pages.paper_judges import by_size
from qrcflow.report.pages.wording import listed, name, number, times
from qrcflow.report.stats.contrasts import (
    Contrast,
    NotRunError,
    contrast,
    errors_at,
    points_of,
    swing,
)
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.sweeps import shots_needed
from qrcflow.stats.rule import Duel, duel

ERROR = "teacher_mse"
# By the sign of the least favourable test.
LEADS = {-1: "yes", 0: "not shown", 1: "no"}


class Studies(dict[str, Study]):
    """By name. Asking for one that was not run leaves out that part of the answer."""

    def __missing__(self, key: str) -> Study:
        raise NotRunError


def answer(studies: dict[str, Study]) -> list[str]:
    """One short paragraph for each part of the answer whose studies were run."""
    parts: list[Callable[[Studies], str]] = [_as_published, _when_tuned, _against_others, _on_shots]
    paragraphs = []
    for part in parts:
        with suppress(NotRunError):
            paragraphs.append(part(Studies(studies)))
    return paragraphs or ["The studies that answer this question were not run."]


def _against(study: Study, model: str, *rivals: str) -> Duel:
    return contrast(study, ERROR, model, rivals, points_of(study)).test


def _as_published(studies: Studies) -> str:
    study = studies["controls"]
    blind, simple = _against(study, "qrc", "blind"), _against(study, "qrc", "persistence")
    lead = LEADS[max(blind.sign, simple.sign)]
    text = (
        f"**At the paper's settings: {lead}.** On Lorenz-96 the error of the quantum reservoir "
        f"(QRC) is {times(blind.ratio.value)} that of a blind reservoir, which ignores its "
        f"input, and {times(simple.ratio.value)} that of repeating the last sample."
    )
    with suppress(NotRunError):
        qrc, esn, none = (
            number(float(swing(by_size(study, ERROR, model)[1].mean(axis=1))))
            for model in ("qrc", "esn", "blind")
        )
        text += (
            f" As the size grows it varies by a factor of {qrc}, against {esn} for an echo state "
            f"network (ESN) and {none} for the blind reservoir."
        )
    return text


def _when_tuned(studies: Studies) -> str:
    study = studies["tuned_qubits"]
    points = [p for p in points_of(study, size=study.distinct("size")[0]) if p.get("qubits")]
    if len(points) < 2:
        raise NotRunError
    few, *_, many = sorted(points, key=lambda point: point["qubits"])
    most = errors_at(study, ERROR, ["qrc_tuned"], [many])
    gain = duel(most, errors_at(study, ERROR, ["qrc_tuned"], [few]))
    linear = duel(most, errors_at(study, ERROR, ["linear_tuned"], [many]))
    lead = LEADS[max(gain.sign, linear.sign)]
    return (
        f"**Tuned, and simulated exactly: {lead}.** On {few['size']} variables, the error with "
        f"{many['qubits']} qubits is {times(gain.ratio.value)} that with {few['qubits']}, "
        f"and {times(linear.ratio.value)} that of a tuned linear model."
    )


def _case(point: Row) -> tuple[int, int]:
    """Variables and qubits. A case that both sweeps have counts once."""
    return point["size"], point.get("qubits") or point["size"]


def _against_others(studies: Studies) -> str:
    sweeps = [studies["tuned_sizes"], studies["tuned_qubits"]]
    total = len({_case(point) for study in sweeps for point in points_of(study)})
    matched, best = (
        [contrast(study, ERROR, "qrc_tuned", rivals, points_of(study)) for study in sweeps]
        for rivals in (MATCHED, CLASSICAL)
    )
    signs = {found.test.sign for found in best}
    lead = LEADS[signs.pop() if len(signs) == 1 else 0]

    def record(found: list[Contrast]) -> str:
        lost = {_case(point) for each in found for point in each.lost}
        won = {_case(point) for each in found for point in each.won} - lost
        return f"wins {len(won)} and loses {len(lost)}"

    # Here the two polynomials count as one model.
    rivals = [rival.replace("_high", "") for each in best for rival in each.rivals]
    strongest = listed((name(rival, say_tuned=False) for rival in rivals), "or")
    return (
        f"**Better than classical models: {lead}.** Of {total} cases with equal tuning, "
        f"the QRC {record(matched)} against the better of an ESN and random Fourier features of "
        f"its own dimension. Against the best classical model, {strongest}, it {record(best)}."
    )


def _on_shots(studies: Studies) -> str:
    study = studies["shots"]
    sizes = study.distinct("size")
    needed = [shots_needed(study, size, "linear_tuned", 0) for size in sizes]
    enough = sorted(filter(isfinite, needed))
    most = number(max(filter(None, study.distinct("shots"))))
    if not enough:
        return f"**With finite shots: not shown.** Up to {most} do not beat the tuned linear model."
    text = (
        "**With finite shots: only with enough of them.** To beat the tuned linear model, a "
        "circuit with fixed settings needs "
        f"{listed((number(enough[0]), number(enough[-1])), 'to')} shots per sample"
    )
    if short := [str(size) for size, n in zip(sizes, needed, strict=True) if not isfinite(n)]:
        text += f", and {most} are not enough at q = {listed(short)}"
    with suppress(NotRunError):
        tuned = studies["shots_tuned"]
        size = tuned.distinct("size")[0]
        if isfinite(count := shots_needed(tuned, size, "linear_tuned", 0, "qrc_tuned")):
            text += f". One of {size} qubits that is tuned for the shots needs {number(count)}"
    return text + "."
