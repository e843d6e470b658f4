"""The paper's question beyond any state vector, in sentences that the scores choose."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Row
from qrcflow.report.pages.answer import ERROR, LEADS, Studies
from qrcflow.report.pages.wording import listed, number, times
from qrcflow.report.stats.contrasts import NotRunError, contrast, points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.simulators.quantum_reservoir import Circuit, Simulator
from qrcflow.stats.rule import Duel

HEADING = "## With many more qubits\n"
EVIDENCE = "### The evidence at many qubits\n"
# A ring of three layers, with 64, takes minutes for each seed.
MOST_BOND_IN_SECONDS = 16
SIX_DIGITS = 1e-6
TUNED = "qrc_mps_tuned"
OF_THE_WHOLE_STATE = {
    "esn_limit_tuned": "the ESN's wide limit",
    "gaussian_kernel_tuned": "the Gaussian kernel (a limit)",
    "polynomial_kernel_tuned": "the polynomial kernel (a limit)",
    "linear_tuned": "the linear model",
}
LOCAL = {
    "local_gaussian_tuned": "a Gaussian kernel (a limit)",
    "local_polynomial_tuned": "a polynomial kernel (a limit)",
}


class Finding(NamedTuple):
    sentence: str  # for the summary, which the README quotes
    evidence: str


def sections(studies: dict[str, Study], figures: dict[str, str]) -> list[str]:
    unswept = Studies({name: study for name, study in studies.items() if not study.swept})
    found = []
    for part in (_as_published, _concentration, _tuned, _classical):
        with suppress(NotRunError):
            found.append(part(unswept))
    summary = " ".join(each.sentence for each in found if each.sentence)
    evidence = [f"{each.evidence}\n" for each in found]
    link = [f"Figure: [scale]({figures['scale']}).\n"] if "scale" in figures else []
    return [HEADING, f"{summary}\n", EVIDENCE, *evidence, *link] if found else []


def _points(study: Study) -> list[Row]:
    return sorted(points_of(study), key=lambda point: point["size"])


def _typical(study: Study, metric: str, model: str, point: Row) -> str:
    """The geometric mean, of values that may lie hundreds of decades from 1."""
    with np.errstate(divide="ignore"):
        return number(float(np.exp(np.log(scores_at(study, metric, model, [point])).mean())))


def _as_published(studies: Studies) -> Finding:
    study = studies["scale"]
    points = _points(study)
    last = points[-1]

    def against(rival: str, model: str = "qrc") -> Duel:
        return contrast(study, ERROR, model, [rival], [last]).test

    blind, simple = against("blind"), against("persistence")
    ours, theirs = (scores_at(study, ERROR, model, points) for model in ("qrc", "blind"))
    differs = np.flatnonzero(~np.isclose(ours, theirs, SIX_DIGITS, 0).all(axis=1))
    agreeing = points[differs.max(initial=-1) + 1 :]
    factor = ", to six digits," if agreeing else f" {times(blind.ratio.value)}"
    sizes = listed((f"{point['size']:,}" for point in [*agreeing[:1], last]), "to")
    sentence = (
        f"At the paper's settings and {sizes} qubits, the QRC's error is{factor} that of a blind "
        "reservoir."
    )
    text = (
        f"**At the paper's settings and {last['size']:,} qubits: "
        f"{LEADS[max(blind.sign, simple.sign)]}.** The QRC's error is {times(simple.ratio.value)} "
        "that of repeating the last sample"
    )
    with suppress(NotRunError):
        ratio = times(against("esn_limit").ratio.value)
        text += f", and {ratio} that of the ESN's wide limit, which is a rough estimate"
        qrc, none, esn = (
            _typical(study, "kappa_excess", model, last) for model in ("qrc", "blind", "esn_limit")
        )
        text += f". There κ − 1 is {qrc}, against {none} for blind and {esn} for that limit"
        ratio = times(against("esn_limit_equal_norm", "qrc_equal_norm").ratio.value)
        text += f". Once both have features of equal norm, the error is {ratio} that of the limit"
    return Finding(sentence, text + ".")


def _concentration(studies: Studies) -> Finding:
    study = studies["scale_kernel_attractor"]
    first, *_, last = 2 * _points(study)
    if first == last:
        raise NotRunError
    before, after = (scores_at(study, "kernel_overlap", "qrc", [p]) for p in (first, last))
    lead = "concentrates" if after.max() < before.min() else "does not clearly concentrate"

    def at(metric: str, point: Row = last) -> str:
        return _typical(study, metric, "qrc", point)

    text = (
        f"**The kernel {lead}.** On the attractor, two samples' outcomes overlap by "
        f"{at('kernel_overlap', first)} at {first['size']:,} qubits, and by {at('kernel_overlap')} "
        f"at {last['size']:,}. For an overlap of ½ there, the angles may span {at('narrow_span')} "
        "rad. For its shot noise to fall below the distance between two samples' probabilities, a "
        f"device would need {at('shots_to_resolve')} shots, or {at('narrow_shots_to_resolve')} "
        "with those angles."
    )
    return Finding("", text)


def _tuned(studies: Studies) -> Finding:
    study = studies["scale_tuned"]
    points = _points(study)
    last = points[-1]

    def against(rivals: Sequence[str]) -> tuple[str, str]:
        found = contrast(study, ERROR, TUNED, rivals, [last])
        return times(found.test.ratio.value), found.rivals[0]

    best = contrast(study, ERROR, TUNED, [*OF_THE_WHOLE_STATE, *LOCAL], points)
    ratio, rival = against(list(OF_THE_WHOLE_STATE))
    whole = contrast(study, ERROR, TUNED, list(OF_THE_WHOLE_STATE), points)
    sizes = listed((f"{point['size']:,}" for point in (points[0], last)), "to")
    text = (
        f"**Tuned, and better than classical models: {LEADS[best.test.sign]}.** Of {len(points)} "
        f"sizes from {sizes} qubits, the QRC wins {len(whole.won)} and loses {len(whole.lost)} "
        "against the best model that also reads the whole state."
    )
    sentence = (
        f"Tuned, at {last['size']:,} qubits, the QRC's error is {ratio} that of "
        f"{OF_THE_WHOLE_STATE[rival]}"
    )
    with suppress(NotRunError):
        ratio = against(["persistence"])[0]
        text += f" At {last['size']:,} its error is {ratio} that of repeating the last sample."
    with suppress(NotRunError):
        ratio, rival = against(list(LOCAL))
        sentence += (
            f", and {ratio} that of {LOCAL[rival]} that predicts each variable from its neighbours"
        )
        text += " The models that predict from neighbours are told that the variables form a ring."
    return Finding(sentence + ".", text)


def _classical(studies: Studies) -> Finding:
    cells = studies["scale"].cells_where(model="qrc")
    if not cells or any(cell.settings[Simulator].backend != "mps" for cell in cells):
        raise NotRunError
    circuit = cells[0].settings[Circuit]
    bond = (4 if circuit.ring else 2) ** circuit.layers
    most = max(studies["scale"].distinct("size"))
    speed = ", in seconds" if bond <= MOST_BOND_IN_SECONDS else ""
    return Finding(
        f"A classical computer simulated the {most:,} qubits exactly{speed}.",
        "**The circuit is easy to simulate.** At any size, its state is a matrix product state "
        f"with a bond dimension of at most {bond}, so the work grows only in proportion to the "
        "number of qubits.",
    )
