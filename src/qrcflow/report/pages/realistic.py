"""The verdict's sections on noisy series and on the amount of data, and their sums."""

from collections import Counter
from collections.abc import Sequence

from qrcflow.core.types import Row
from qrcflow.report.pages.wording import listed, number, with_interval
from qrcflow.report.stats.cautions import CHECKS
from qrcflow.report.stats.contrasts import NotRunError, scores_at
from qrcflow.report.stats.realistic import (
    CIRCUIT,
    CLOSED_LOOP,
    METRIC_OF,
    ONE_STEP,
    OUTCOMES,
    RIVALS,
    Contest,
    family,
    noise_label,
)
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.formats import markdown_text
from qrcflow.stats.rule import typical

KEY = (
    "Each entry is the reservoir's test error over that of the best classical model, with its 95 % "
    "interval. A tie means that the interval holds 1, and not that the errors are equal."
)


def record(signs: Sequence[int]) -> str:
    """Such as "wins 0, ties 3 and loses 5"."""
    counts = Counter(signs)
    return listed(f"{verb} {counts[sign]}" for sign, verb in OUTCOMES.items())


def standing(signs: Sequence[int]) -> str:
    """The verb between a reservoir and its rival."""
    if not signs:
        raise NotRunError
    return {
        (-1,): "beats",
        (-1, 0): "beats or ties with",
        (0,): "cannot be told from",
        (0, 1): "never beats",
        (1,): "loses to",
    }.get(tuple(sorted(set(signs))), "sometimes beats and sometimes loses to")


def signs_of(contests: Sequence[Contest]) -> list[int]:
    return [each.test.sign for each in contests]


def ratios(contests: Sequence[Contest]) -> str:
    values = [each.test.ratio.value for each in contests]
    return listed((number(min(values)), number(max(values))), "to")


def sections(studies: dict[str, Study], figures: dict[str, str]) -> list[str]:
    parts = []
    if contests := family(studies.values(), "realistic"):
        parts += ["## On noisy and partly observed series\n", f"{KEY}\n"]
        for job in METRIC_OF:
            if own := [each for each in contests if each.job == job]:
                parts += [f"**Tuned and tested {job}**\n", _table(own, say_samples=False)]
        parts += _cost_of_the_wrong_job(contests)
    if contests := family(studies.values(), "learning"):
        parts += ["## With more or fewer samples\n", _table(contests, say_samples=True)]
        parts.append(f"![Learning curves]({figures['learning']})\n")
    return parts


def _table(contests: Sequence[Contest], say_samples: bool) -> str:
    rows: dict[tuple[object, ...], Row] = {}
    blank = dict.fromkeys((each.contestant for each in contests), "not run")
    for each in contests:
        case: Row = {"system": each.system, "noise": noise_label(each.snr)}
        case |= {"samples": f"{each.samples:,}"} if say_samples else {}
        error = typical(scores_at(each.study, METRIC_OF[each.job], each.rival, [each.point]))[0]
        best = {"best classical model": RIVALS[each.rival], "its NMSE": number(error)}
        row = rows.setdefault(tuple(case.values()), case | best | blank)
        ratio = with_interval(each.test.ratio)
        row[each.contestant] = f"{OUTCOMES[each.test.sign]}: {ratio}{each.marks}"
    marked = "".join(each.marks for each in contests)
    notes = (
        f"\n{mark} In some seed, {words}.\n" for mark, words in CHECKS.values() if mark in marked
    )
    return markdown_text(list(rows.values())) + "".join(notes)


def _cost_of_the_wrong_job(contests: Sequence[Contest]) -> list[str]:
    """The circuit's closed loops after each kind of tuning."""
    errors: dict[tuple[str, float | None], dict[str, float]] = {}
    for each in (each for each in contests if each.model == CIRCUIT):
        if METRIC_OF[CLOSED_LOOP] in each.study.distinct("metric"):
            loops = scores_at(each.study, METRIC_OF[CLOSED_LOOP], CIRCUIT, [each.point])
            errors.setdefault((each.system, each.snr), {})[each.job] = typical(loops)[0]
    factors: dict[str, list[float]] = {}
    for (_, snr), by_job in errors.items():
        if len(by_job) == 2:
            noise = "without noise" if snr is None else f"at {noise_label(snr)}"
            factors.setdefault(noise, []).append(by_job[ONE_STEP] / by_job[CLOSED_LOOP])
    if not factors:
        return []
    ranges = (
        f"{listed((number(min(each)), number(max(each))), 'to')} {noise}"
        for noise, each in factors.items()
    )
    return [
        "Tuning the circuit for one step, and not for its loops, multiplies the loops' error by "
        f"{listed(ranges)}.\n"
    ]
