"""The answer to the paper's title, in sentences that the scores choose."""

from collections.abc import Callable
from contextlib import suppress

from qrcflow.report.pages.claims import CLASSICAL, MATCHED
from qrcflow.report.pages.judges import shot_count, size_gain
from qrcflow.report.pages.paper_judges import by_size
from qrcflow.report.pages.realistic import ratios, record, signs_of, standing
from qrcflow.report.pages.wording import listed, number, times
from qrcflow.report.stats.contrasts import NotRunError, contrast, points_of, swing
from qrcflow.report.stats.realistic import (
    CIRCUIT,
    ISING,
    METRIC_OF,
    SAMPLED_CIRCUIT,
    SAMPLED_ISING,
    Contest,
    family,
)
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.sweeps import shots_needed
from qrcflow.reservoirs import qubit_count
from qrcflow.simulators.measurement import Shots
from qrcflow.stats.rule import Duel

ERROR = "teacher_mse"
# By the sign of the least favourable test.
LEADS = {-1: "yes", 0: "not shown", 1: "no"}


class Studies(dict[str, Study]):
    """By name. Asking for one that was not run leaves out that part of the answer."""

    def __missing__(self, key: str) -> Study:
        raise NotRunError


def answer(studies: dict[str, Study]) -> list[str]:
    """One short paragraph for each part of the answer whose studies were run."""
    parts: list[Callable[[Studies], str]] = [
        _with_noise,
        _with_shots,
        _with_memory,
        _without_noise,
        _with_size,
        _as_published,
    ]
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
        f"**At the paper's settings: {lead}.** On Lorenz-96 the error of the QRC "
        f"is {times(blind.ratio.value)} that of a blind reservoir, which ignores its "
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


def _realistic(studies: Studies, *models: str) -> list[Contest]:
    return [each for each in family(studies.values(), "realistic") if each.model in models]


def _with_noise(studies: Studies) -> str:
    found = [each for each in _realistic(studies, CIRCUIT) if each.snr is not None]
    lead, settings = standing(signs_of(found)), [each.settings for each in found]
    noise = listed((f"{each.snr:g}" for each in found), "or")
    qubits = listed((str(qubit_count(each, each.size)) for each in settings), "or")
    samples = listed((f"{each.samples:,}" for each in found), "or")
    by_job = {job: [each for each in found if each.job == job] for job in METRIC_OF}
    records = (
        f"{job.capitalize()} it {_of_cases(own)}, with {ratios(own)} times the error."
        for job, own in by_job.items()
        if own
    )
    count = len({each.system for each in found})
    return (
        f"**On noisy series, the quantum reservoir (QRC) {lead} the best classical model.** "
        f"{' '.join(records)} That is for {count} chaotic system{'s' * (count > 1)} at a "
        f"signal-to-noise ratio of {noise} dB, {samples} training samples, equal tuning, and a "
        f"circuit of {qubits} qubits that is simulated exactly."
    )


def _of_cases(contests: list[Contest]) -> str:
    return f"{record(signs_of(contests))} of {len(contests)} cases"


def _with_shots(studies: Studies) -> str:
    lead, sentences = "With finite shots.", []
    if found := _realistic(studies, SAMPLED_CIRCUIT):
        shots = listed((f"{each.settings[Shots].shots or 0:,}" for each in found), "or")
        verb = standing(signs_of(found))
        lead = f"With {shots} shots per sample, the QRC {verb} the best classical model."
        sentences.append(f"It {_of_cases(found)}.")
        if (snr := min((e.snr for e in found if e.snr is not None), default=None)) is not None:
            noisiest = [each for each in found if each.snr == snr]
            sentences.append(f"At {snr:g} dB it has {ratios(noisiest)} times the error.")
    with suppress(NotRunError):
        study = studies["shots_tuned"]
        size = study.distinct("size")[0]
        needed = shot_count(study, shots_needed(study, size, "linear_tuned", 0, "qrc_tuned"))
        sentences.append(
            f"On noiseless Lorenz-96, a tuned circuit of {size} qubits needs {needed} shots to "
            "match a linear model one step ahead."
        )
    if not sentences:
        raise NotRunError
    return " ".join([f"**{lead}**", *sentences])


def _with_memory(studies: Studies) -> str:
    exact, sampled = _realistic(studies, ISING), _realistic(studies, SAMPLED_ISING)
    lead = standing(signs_of(exact + sampled))
    parts = {"Simulated exactly": exact, "With shots": sampled}
    records = (f"{how}, it {_of_cases(found)}." for how, found in parts.items() if found)
    return (
        f"**An Ising network, which has quantum memory, {lead} the best classical model.** "
        + " ".join(records)
    )


def _without_noise(studies: Studies) -> str:
    found = [each for each in _realistic(studies, CIRCUIT) if each.snr is None]
    signs, sentences = signs_of(found), []
    if found:
        sentences.append(f"It {_of_cases(found)}, with {ratios(found)} times the error.")
    with suppress(NotRunError):
        cases = _tuned_cases(studies)
        signs += cases.values()
        sentences.append(
            f"On Lorenz-96 with up to {max(qubits for _, qubits in cases)} qubits, one step ahead, "
            f"it {record(list(cases.values()))}; those equations are quadratic, which suits a "
            "polynomial."
        )
    lead = f"**Without noise or shots, the QRC {standing(signs)} the best classical model.**"
    return " ".join([lead, *sentences])


def _tuned_cases(studies: Studies) -> dict[tuple[int, int], int]:
    """(variables, qubits) → the rule's sign. A case that both sweeps have counts once."""
    cases = {}
    for study in (studies["tuned_sizes"], studies["tuned_qubits"]):
        for point in points_of(study):
            test = contrast(study, ERROR, "qrc_tuned", CLASSICAL, [point]).test
            cases[point["size"], point.get("qubits") or point["size"]] = test.sign
    return cases


def _with_size(studies: Studies) -> str:
    study = studies["tuned_qubits"]
    own, against, words = size_gain(study, "qrc_tuned", MATCHED)
    lead = {
        -1: "More qubits help, and more than extra features help a classical model",
        0: "More qubits help, and so do extra features in a classical model",
        1: "More qubits help, but less than extra features help a classical model",
    }[against.sign]
    if own >= 0:
        lead = "More qubits raise the error" if own else "More qubits are not shown to help"
    return (
        f"**{lead}.** {words} That is for tuned models, one step ahead, on noiseless Lorenz-96 "
        f"with {study.distinct('size')[0]} variables."
    )
