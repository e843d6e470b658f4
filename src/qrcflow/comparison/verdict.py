"""The outcome of a comparison in sentences, and as a table. The scores choose every word."""

import math
from collections.abc import Iterator

import numpy as np

from qrcflow.comparison.contestants import BLIND, YOURS
from qrcflow.comparison.record import Record
from qrcflow.comparison.search import COMMON_KEYS
from qrcflow.comparison.standings import Match, Standings
from qrcflow.core.types import Row
from qrcflow.report.pages.wording import listed, number
from qrcflow.report.tables.numbers import interval, rounded
from qrcflow.stats.paired import FEWEST_VALUES, Interval
from qrcflow.stats.shares import share_interval

RIVAL_WORDS = {
    "blind": "a blind reservoir",
    "linear": "the tuned linear model",
    "esn": "the ESN of its own width",
    "fourier": "random Fourier features of its own width",
    "polynomial": "the polynomial",
    "gaussian_kernel": "the Gaussian kernel",
    "analogues": "the method of analogues",
    "persistence": "persistence",
}
KEY_WORDS = {
    "inputs.range": "input scale",
    "readout.alpha": "α",
    "readout.window": "readout window",
    "readout.target": "choice of state or change",
    "inputs.history": "length of history",
    "inputs.compression": "input compression",
    "inputs.changes": "differencing",
    "inputs.pooling": "pooling over time",
}
TUNED = RIVAL_WORDS.keys() - {"blind", "persistence"}
OUTCOMES = {True: "wins", False: "loses", None: "cannot tell"}


def setting(standings: Standings) -> str:
    """What was asked of the models."""
    about = standings.about
    job = "Each row is predicted from the true rows before it"
    if about.kind == "classification":
        job = (
            f"The inputs are sorted into {len(about.classes)} classes, and an error is a wrong one"
        )
    elif about.kind != "forecast":
        job = "The target is predicted from the inputs"
    each = "" if about.shares_rows else " Each seed has data of its own."
    sizes = f"{about.train_rows:,} rows train and tune each model, and {about.test_rows:,} test it"
    return " ".join([f"{job}. {sizes}.{each}", *about.notes])


def sentences(standings: Standings, entrant: str) -> list[str]:
    """The answer first, and then its parts."""
    record, matches = standings.entrants[entrant], standings.matches(entrant)
    subject = "Your reservoir" if entrant == YOURS else entrant
    best, (name, hardest) = standings.best(entrant), standings.hardest(entrant)
    outcome = {
        True: "beats every classical model",
        False: f"loses to {RIVAL_WORDS[name]}",
        None: f"is not shown to beat {RIVAL_WORDS[name]}",
    }[hardest.is_won]
    answer = (
        f"{subject} {outcome}. Against the best classical model, {RIVAL_WORDS[best]}, "
        f"{_effect(matches[best])}."
    )
    parts = [_against(RIVAL_WORDS.get(kind, kind), match) for kind, match in matches.items()]
    if record.confusion:
        parts.append(_accuracy(record))
    parts += [_dimension(record, matches), *_memory(record), _tuning(standings, record)]
    if any(match.duel.seeds and match.duel.seeds.of < FEWEST_VALUES for match in matches.values()):
        parts.append(f"It takes {FEWEST_VALUES} seeds or more to decide about a random model.")
    return [answer, *parts]


def _effect(match: Match) -> str:
    value, low, high = match.duel.ratio
    ends = "no interval" if math.isnan(low) else f"95 % interval {number(low)} to {number(high)}"
    return f"its error is {number(value)} times as large ({ends})"


def _against(rival: str, match: Match) -> str:
    opening = {
        True: "It beats",
        False: "It loses to",
        None: "The test cannot tell it from",
    }[match.is_won]
    return f"{opening} {rival}: {_effect(match)}."


def _accuracy(record: Record) -> str:
    value, low, high = (f"{100 * share:.1f}" for share in _accuracy_interval(record))
    balanced = 100 * np.mean(record.scores["balanced_accuracy"])
    return (
        f"Its accuracy is {value} % (95 % interval {low} to {high}), and its balanced accuracy "
        f"{balanced:.1f} %."
    )


def _accuracy_interval(record: Record) -> Interval:
    """Of the mean over the seeds, for the luck of the test rows."""
    assert record.by_row, "All seeds of a classification share its split."
    return share_interval(np.mean(record.by_row, axis=0))


def _dimension(record: Record, matches: dict[str, Match]) -> str:
    found, outcomes = record.portrait, {matches[name].is_won for name in (BLIND, "linear")}
    if found["is_linear"]:
        text = "Its dimension does not help: the features are a linear map of the inputs."
    elif outcomes == {True}:
        text = "Its dimension helps: it beats a tuned linear model of the same inputs."
    elif False in outcomes:
        text = "Its dimension does not help: a model without its features does better."
    else:
        text = "Its dimension is not shown to help: it has no clear gain over a linear model."
    text += (
        f" Its {record.width:,} features give the readout {found['directions']:,} directions, with "
        f"an effective rank of {number(found['effective_rank'])}"
    )
    if not (needed := found["directions_needed"]):
        return f"{text}; none is shown to be of use."
    rival = RIVAL_WORDS[found["needed_against"]]
    return f"{text}; it uses {needed:,} of them for 95 % of its gain over {rival}."


def _memory(record: Record) -> Iterator[str]:
    found = record.portrait
    if capacity := found.get("capacity"):
        yield (
            f"It has memory: its linear memory capacity is {number(capacity['memory'])}. Its total "
            f"capacity is at least {number(capacity['total'])} of a possible {capacity['rank']:,}, "
            f"and {number(capacity['nonlinear'])} of that is nonlinear."
        )
    elif found.get("has_memory"):
        yield "It has memory, but is too wide for a quick look at its capacity: use `capacity`."
    elif "has_memory" in found:
        yield "It has no memory of its own: it sees the past only through a window or a history."
    if bond := found.get("bond"):
        states = "its states need" if bond["is_whole"] else "one step from |0…0⟩ needs"
        yield (
            f"On these inputs {states} a bond dimension of {bond['needed']}, of the "
            f"{bond['most']} that {bond['qubits']} qubits allow. The lower that is, the more "
            "easily a matrix product state simulates them."
        )


def _tuning(standings: Standings, record: Record) -> str:
    searched = [key for key, values in record.space.items() if len(values) > 1]
    names = [KEY_WORDS.get(key, key.removeprefix("features.options.")) for key in record.varied]
    theirs = [
        count
        for rival in standings.rivals.values()
        if rival.model in TUNED
        for count in rival.trials
    ]
    text = f"Tuning: it got {_trials(record.trials)}"
    text += f" for its {listed(names)}" if names else ""
    text += f", and each tuned rival {_trials(theirs)}, within the same budget."
    if any(not key.startswith(COMMON_KEYS) for key in searched) or record.brought:
        return text
    return (
        f"{text} It brought no search space, so the rivals had more tuning: their own parameters "
        "were searched too."
    )


def _trials(counts: list[int]) -> str:
    span = " to ".join(dict.fromkeys(map(str, (min(counts), max(counts)))))
    return f"{span} {'trial' if span == '1' else 'trials'}"


def table(standings: Standings) -> list[Row]:
    """A row for each model, as text."""
    rows = []
    against = {
        entrant: {match.rival.name: match for match in standings.matches(entrant).values()}
        for entrant in standings.entrants
    }
    for name, record in standings.records.items():
        row: Row = {
            "model": name,
            "features": record.width if name in standings.entrants or record.model in TUNED else "",
        }
        row |= {"trials": max(record.trials), "seeds": len(record.seeds)}
        if record.confusion:
            shares = _accuracy_interval(record).as_columns("share")
            row["accuracy [95 % interval]"] = interval(shares, "share")
            row["balanced"] = rounded(float(np.mean(record.scores["balanced_accuracy"])))
        else:
            row["test NMSE"] = rounded(standings.error(record))
        for entrant, matches in against.items():
            match, ratio = matches.get(name), f"{entrant} / model [95 % interval]"
            row[ratio] = interval(match.duel.ratio.as_columns("ratio"), "ratio") if match else ""
            row[f"{entrant} against it"] = OUTCOMES[match.is_won] if match else ""
        rows.append(row)
    return rows


def confusion_table(standings: Standings, entrant: str) -> list[Row]:
    """Test rows by their true class, and then by the predicted one, as the mean over the seeds."""
    classes, counts = standings.about.classes, standings.entrants[entrant].confusion or []
    return [
        {"true class": name}
        | {f"as {guess}": f"{round(n, 1):g}" for guess, n in zip(classes, row, strict=True)}
        for name, row in zip(classes, counts, strict=True)
    ]
