"""What a tuned reservoir is like: the directions that it uses, its memory, and its entanglement."""

from dataclasses import asdict, replace

import numpy as np

from qrcflow.comparison.search import bare_reservoir, probe
from qrcflow.core.types import Array, Nested
from qrcflow.diagnostics.assessment import assess
from qrcflow.diagnostics.capacity import Search, capacity_of_features
from qrcflow.diagnostics.entanglement import bond_dimension
from qrcflow.models.model import Model
from qrcflow.models.rows import features_of, first_row
from qrcflow.readouts import Rows, Target
from qrcflow.reservoirs import Reservoir
from qrcflow.reservoirs.delays import Inputs
from qrcflow.simulators.circuits.reservoir import CircuitReservoir

ASSESSED_ROWS = 3000  # on each side of the split
# A quick measurement. `qrcflow.capacity` tries many more targets.
QUICK = Search(samples=4000, max_delay=60, max_degree=5, targets=250)
MOST_STATES, AMPLITUDES_AT_ONCE = 200, 2**21  # for the bond dimension
SAMPLES_PER_FEATURE, WIDEST_MEASURED = 10, 1024


def portrait(model: Model, recorded: list[Array] | None) -> Nested:
    """Plain data. Nothing is chosen by it."""
    found = _directions(model, recorded or features_of(model.problem, model.reservoir))
    if recorded:
        return found
    inputs = model.problem.training_inputs()
    reservoir, fed = bare_reservoir(model.settings, inputs, model.seed)
    width, has_memory = probe(model.settings, inputs, model.seed)
    if model.settings[Inputs].steps != 1:  # Single rows leave no room for a memory.
        found["has_memory"] = has_memory
    if found.get("has_memory") and width <= WIDEST_MEASURED:
        found["capacity"] = _capacity(reservoir, fed, width, model.seed)
    if isinstance(circuit := getattr(reservoir, "quantum", None), CircuitReservoir):
        found |= _bond(circuit, fed)
    return found


def _bond(circuit: CircuitReservoir, fed: Array) -> Nested:
    """Of one pass through the gates without noise, if that gives a state vector."""
    pure = circuit.replace(memory=(), depolarizing=0.0, damping=0.0)
    if pure.program.has_channels:
        return {}
    count = np.clip(AMPLITUDES_AT_ONCE // 2**pure.qubits, 1, min(len(fed), MOST_STATES))
    states = pure.states(fed[np.linspace(0, len(fed) - 1, count, dtype=int)])
    about = {"qubits": pure.qubits, "is_whole": not circuit.has_memory}
    return {"bond": bond_dimension(states)._asdict() | about}


def _directions(model: Model, features: list[Array]) -> Nested:
    """By the diagnostic, on the training rows of all sequences and then their test rows."""
    problem, window = model.problem, model.settings[Rows].window
    first, trained, tested = first_row(model.settings, problem.washout) - window + 1, [], []
    for sequence, own in zip(problem.sequences, features, strict=True):
        wanted = sequence.targets - problem.base(sequence, model.settings[Target].target)
        rows = np.hstack([own[: len(wanted)], np.nan_to_num(sequence.inputs), wanted])
        trained.append(rows[first : sequence.train])
        tested.append(rows[sequence.train :])
    train, test = np.vstack(trained)[-ASSESSED_ROWS:], np.vstack(tested)[:ASSESSED_ROWS]
    edges = np.cumsum([own.shape[1], sequence.inputs.shape[1]])
    own, inputs, targets = np.hsplit(np.vstack([train, test]), edges)
    found = assess(
        own, targets, np.roll(targets, 1, axis=0), inputs, len(train), window, model.seed
    )
    return {
        "directions": len(found.spectrum),
        "directions_needed": found.directions_needed,
        "needed_against": "linear" if found.dimension_helps else "blind",
        "effective_rank": found.effective_rank,
        "is_linear": found.is_linear,
    }


def _capacity(reservoir: Reservoir, fed: Array, width: int, seed: int) -> Nested:
    """One uniform signal drives all inputs, each over the range that it had in training."""
    search = replace(QUICK, samples=max(QUICK.samples, SAMPLES_PER_FEATURE * width))
    signal = search.inputs(seed)
    features = reservoir.features(fed.min(axis=0) + signal * np.ptp(fed, axis=0))
    found = capacity_of_features(features, signal, search, seed)
    return {
        "total": found.total,
        "rank": found.rank,
        "memory": float(found.by_delay[1:].sum()),
        "nonlinear": float(sum(found.by_degree.values()) - found.by_degree[1]),
        "by_delay": found.by_delay.tolist(),
        "search": asdict(search),
    }
