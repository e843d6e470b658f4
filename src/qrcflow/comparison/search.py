"""What each model of a comparison may try. It starts from what `Forecaster` would try."""

from typing import Any, NamedTuple

import numpy as np

from qrcflow import reservoirs
from qrcflow.comparison.case import Data
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Point
from qrcflow.errors import QrcflowError
from qrcflow.models.catalogue.definition import Definition
from qrcflow.models.catalogue.spaces import DELAYED, RANGES, READOUT, Space, feeding_space
from qrcflow.models.catalogue.traits import FULL_STATE_FROM
from qrcflow.models.descent import most_lookback
from qrcflow.models.folds import typical_length
from qrcflow.reservoirs.delays import Delayed
from qrcflow.reservoirs.separate import Separate

WINDOWS = (1, 2, 3, 5, 8, 13)
POOLINGS, SEGMENTS = (1, 0, 2, 4), (1, 2, 4, 8, 16, 32, 64, 128)
OF_THE_PAST = ("inputs.delays", "polynomial.delays", "esn.spectral_radius", "esn.leak")
# The columns that a window may give a readout, unless it is one of the short ones.
MOST_COLUMNS, SHORT_WINDOW, MOST_SHORT_COLUMNS = 320, 3, 4096
PROBE_ROWS, SINGLE_PRECISION = 64, 1e-6
MOST_MODERATE = 5.0
# Keys that say how a reservoir is fed and read. They are on offer to all.
COMMON_KEYS = ("inputs.", "readout.")


class Probe(NamedTuple):
    width: int
    has_memory: bool


def search_space(definition: Definition, data: Data, seed: int) -> Space:
    """The keys in the order in which they are tried."""
    space = definition.search(data.traits)
    if not definition.learns:
        return space
    if "circuit.qubits" in space:  # The rivals are matched to one width.
        space["circuit.qubits"] = space["circuit.qubits"][:1]
    is_forecast = bool(data.problem.fed_back)
    # A forecast starts from a history. Polynomials do without, and so need no seeds.
    if definition.kind in list(DELAYED) and (definition.kind == "polynomial" or not is_forecast):
        of_history = ("inputs.history", "circuit.qubits")
        own = DELAYED[definition.kind]
        space = own | {k: v for k, v in space.items() if k not in (*own, *of_history)}
    if not is_forecast:
        space = {k: v for k, v in space.items() if k not in feeding_space(data.traits)}
        space["readout.target"] = ["state"]
    if data.steps:
        space["inputs.steps"] = [data.steps]
    if reservoirs.is_users(definition.kind):
        space = _with_ranges(definition, space, data, seed)
    if data.steps:
        space = _for_separate_rows(space, definition.kind, data.steps, data.columns)
    elif definition.kind == "identity":
        windows = space["readout.window"]
        space["readout.window"] = [w for w in windows if w == 1 or w * data.columns <= MOST_COLUMNS]
    elif definition.kind in ("blind", "polynomial", "gaussian_kernel"):
        space["readout.window"] = [1]
    else:
        space = _with_windows(definition, space | definition.space, data, seed)
    read = definition.keys()
    own = {key: values for key, values in definition.space.items() if key in read}
    # The model's own keys come early, so that a small budget reaches them.
    leading = [key for key in ("inputs.history", "inputs.range") if key in space]
    space |= own
    return {key: space[key] for key in [*own, *leading, *space]}


def recorded_space(definition: Definition, data: Data, width: int) -> Space:
    """For features that were measured elsewhere, only the readout can be chosen."""
    targets = READOUT["readout.target"] if data.problem.fed_back else ["state"]
    # A window reaches back into the training rows, which a run that is all test does not have.
    has_past = not data.steps and all(each.train for each in data.problem.sequences)
    windows = _windows(width, data) if has_past else [1]
    return READOUT | {"readout.window": windows, "readout.target": targets} | definition.space


def tuning_settings(budget: int, shares_rows: bool) -> Point:
    """A polynomial may grow wider where all seeds share the rows, since it is then tuned once."""
    widest = 2 * MOST_COLUMNS if shares_rows else MOST_COLUMNS
    return {"tuning.budget": budget, "tuning.horizon": 1, "tuning.widest": widest}


def first_point(space: Space) -> Point:
    return {key: values[0] for key, values in space.items()}


def probe(settings: Settings, inputs: Array, seed: int) -> Probe:
    """Of the reservoir itself, whatever past it is fed. `inputs` are the training rows, (T, K)."""
    bare, rows = bare_reservoir(settings, inputs, seed)
    rows = rows[:PROBE_ROWS]
    once, again, backwards = bare.advance(np.array([rows, rows, rows[::-1]]), bare.start(3))[0]
    # Sampled features differ from run to run by their shots, and that is no memory.
    noise = np.std(again - once) + SINGLE_PRECISION * np.abs(once).max()
    has_memory = reservoirs.needs_washout(settings) and np.std(backwards[::-1] - once) > 1.5 * noise
    return Probe(once.shape[1], bool(has_memory))


def bare_reservoir(
    settings: Settings, inputs: Array, seed: int
) -> tuple[reservoirs.Reservoir, Array]:
    """The reservoir without its delays and scaling, and what those feed it for these inputs."""
    built = reservoirs.build(settings, inputs, seed)
    if isinstance(built, Separate):
        inputs = built.fed(inputs)
        built = built.inner
    return (built.inner, built.delayed(inputs)) if isinstance(built, Delayed) else (built, inputs)


def _with_ranges(definition: Definition, space: Space, data: Data, seed: int) -> Space:
    """The input scales that a user's reservoir accepts, and the same changes as its rivals get."""
    if "inputs.range" in definition.space:
        return space
    inputs, ranges, refusals = data.problem.training_inputs(), [], []
    if data.problem.fed_back:
        space = space | feeding_space(data.traits)
    candidates: list[Any] = list(space.get("inputs.range", RANGES))
    if data.given_range and not space.keys() & {"inputs.history", "inputs.delays"}:
        # The user's own units are the best first guess, unless their numbers are large.
        is_moderate = np.abs(data.given_range).max() <= MOST_MODERATE
        candidates.insert(0 if is_moderate else 2, data.given_range)
    for pair in candidates:
        settings = definition.at(first_point(space | definition.space) | {"inputs.range": pair})
        try:
            with np.errstate(all="ignore"):
                bare, rows = bare_reservoir(settings, inputs, seed)
                extremes = rows[[*rows.argmin(axis=0), *rows.argmax(axis=0)]]
                bare.features(np.vstack([rows[:PROBE_ROWS], extremes]))
            ranges.append(pair)
        except QrcflowError as error:
            refusals.append(error)
    if not ranges:
        raise refusals[0]
    # Later rows can leave the range of the training rows.
    is_bounded = bool(refusals) and all(np.min(pair) >= 0 and np.max(pair) <= 1 for pair in ranges)
    return space | {"inputs.range": ranges, "inputs.clip": [is_bounded]}


def _with_windows(definition: Definition, space: Space, data: Data, seed: int) -> Space:
    """On a task that asks for memory, a reservoir that has its own is shown no past."""
    settings = definition.at(first_point(space))
    width, has_memory = probe(settings, data.problem.training_inputs(), seed)
    if data.problem.fed_back or not has_memory:
        windows = _windows(width, data)
        is_shown_past = has_memory or space.keys() & {"inputs.history", "inputs.delays"}
        if not is_shown_past and data.columns < FULL_STATE_FROM:
            windows.sort(key=lambda window: window != SHORT_WINDOW)
        return space | {"readout.window": windows}
    return _without_history(space) | {"readout.window": [1]}


def _for_separate_rows(space: Space, kind: Any, steps: int, columns: int) -> Space:
    """No row is shown another. A sequence is pooled: after a reservoir, or before a plain model."""
    space = {key: v for key, v in space.items() if key != "readout.washout"} | {
        "readout.window": [1]
    }
    is_plain = kind in ("identity", "gaussian_kernel", "blind")
    if steps == 1 or is_plain:
        space = {key: v for key, v in _without_history(space).items() if key not in OF_THE_PAST}
        space |= {"esn.leak": [1.0]} if kind == "esn" else {}
        space |= {"polynomial.delays": [1]} if kind == "polynomial" else {}
    if steps == 1:
        return space
    if not is_plain:
        return {"inputs.pooling": [parts for parts in POOLINGS if parts <= steps]} | space
    counts = sorted(
        {min(steps, parts) for parts in SEGMENTS if parts == 1 or parts * columns <= MOST_COLUMNS}
    )
    return {"inputs.segments": counts[::-1]} | space


def _without_history(space: Space) -> Space:
    """One row may still have to be mixed into the number of inputs that a reservoir takes."""
    if "inputs.history" not in space:
        return space
    return space | {"inputs.history": [1 if "inputs.mixtures" in space else None]}


def _windows(width: int, data: Data) -> list[int]:
    longest = most_lookback(typical_length([each.train for each in data.problem.sequences]))
    most = {w: MOST_SHORT_COLUMNS if w <= SHORT_WINDOW else MOST_COLUMNS for w in WINDOWS}
    return [w for w in WINDOWS if w == 1 or (w <= longest and w * width <= most[w])]
