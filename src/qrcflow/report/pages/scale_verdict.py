"""The paper's question beyond any state vector, in sentences that the scores choose."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from qrcflow.core.types import Row
from qrcflow.report.pages.answer import ERROR, LEADS, Studies
from qrcflow.report.pages.wording import listed, number, times
from qrcflow.report.stats.contrasts import NotRunError, contrast, points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.simulators.quantum_reservoir import Circuit, Simulator
from qrcflow.stats.rule import SAME, Duel

HEADING = "## With many more qubits\n"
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


def sections(studies: dict[str, Study], figures: dict[str, str]) -> list[str]:
    parts: list[Callable[[Studies], str]] = [_as_published, _concentration, _tuned, _classical]
    unswept = Studies({name: study for name, study in studies.items() if not study.swept})
    paragraphs = []
    for part in parts:
        with suppress(NotRunError):
            paragraphs.append(f"{part(unswept)}\n")
    link = [f"Figure: [scale]({figures['scale']}).\n"] if "scale" in figures else []
    return [HEADING, *paragraphs, *link] if paragraphs else []


def _points(study: Study) -> list[Row]:
    return sorted(points_of(study), key=lambda point: point["size"])


def _typical(study: Study, metric: str, model: str, point: Row) -> str:
    """The geometric mean, of values that may lie hundreds of decades from 1."""
    with np.errstate(divide="ignore"):
        return number(float(np.exp(np.log(scores_at(study, metric, model, [point])).mean())))


def _as_published(studies: Studies) -> str:
    study = studies["scale"]
    points = _points(study)
    last = points[-1]

    def against(rival: str) -> Duel:
        return contrast(study, ERROR, "qrc", [rival], [last]).test

    blind, simple = against("blind"), against("persistence")
    lead = LEADS[max(blind.sign, simple.sign)]
    text = f"**At the paper's settings and {last['size']:,} qubits: {lead}.** "
    ours, theirs = (scores_at(study, ERROR, model, points) for model in ("qrc", "blind"))
    differs = np.flatnonzero(~np.isclose(ours, theirs, SAME, 0).all(axis=1))
    if agreeing := points[differs.max(initial=-1) + 1 :]:
        text += (
            f"From {agreeing[0]['size']:,} qubits on, the QRC's error is that of a blind "
            "reservoir, to one part in a million."
        )
    else:
        text += f"The QRC's error is {times(blind.ratio.value)} that of a blind reservoir."
    ratio = times(simple.ratio.value)
    text += f" At {last['size']:,} it is {ratio} that of repeating the last sample"
    with suppress(NotRunError):
        text += f", and {times(against('esn_limit').ratio.value)} that of the ESN's wide limit"
        qrc, none, esn = (
            _typical(study, "kappa_excess", model, last) for model in ("qrc", "blind", "esn_limit")
        )
        text += f". There κ − 1 is {qrc}, against {none} for blind and {esn} for that limit"
    return text + "."


def _concentration(studies: Studies) -> str:
    study = studies["scale_kernel_attractor"]
    first, *_, last = 2 * _points(study)
    if first == last:
        raise NotRunError
    before, after = (scores_at(study, "kernel_overlap", "qrc", [p]) for p in (first, last))
    lead = "concentrates" if after.max() < before.min() else "does not clearly concentrate"

    def at(metric: str, point: Row = last) -> str:
        return _typical(study, metric, "qrc", point)

    return (
        f"**The kernel {lead}.** On the attractor, two samples' outcomes overlap by "
        f"{at('kernel_overlap', first)} at {first['size']:,} qubits, and by {at('kernel_overlap')} "
        f"at {last['size']:,}. For an overlap of ½ there, the angles may span {at('narrow_span')} "
        "rad. For its shot noise to fall below the distance between two samples' probabilities, a "
        f"device would need {at('shots_to_resolve')} shots, or {at('narrow_shots_to_resolve')} "
        "with those angles."
    )


def _tuned(studies: Studies) -> str:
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
        f"against the best model that also reads the whole state. At {last['size']:,} its "
        f"error is {ratio} that of {OF_THE_WHOLE_STATE[rival]}"
    )
    with suppress(NotRunError):
        text += f", and {against(['persistence'])[0]} that of repeating the last sample"
    with suppress(NotRunError):
        ratio, rival = against(list(LOCAL))
        text += (
            f". It is {ratio} that of {LOCAL[rival]} that predicts each variable from its "
            "neighbours, and so is told that they form a ring"
        )
    return text + "."


def _classical(studies: Studies) -> str:
    cells = studies["scale"].cells_where(model="qrc")
    if not cells or any(cell.settings[Simulator].backend != "mps" for cell in cells):
        raise NotRunError
    circuit = cells[0].settings[Circuit]
    bond = (4 if circuit.ring else 2) ** circuit.layers
    return (
        "**A classical computer did this exactly, in seconds.** At any size, this circuit's state "
        f"is a matrix product state with a bond dimension of at most {bond}, so the work grows "
        "only in proportion to the number of qubits."
    )
