"""Choose an engine, and take any number of samples through it in pieces of bounded size."""

from functools import lru_cache

import numpy as np

from qrcflow.core.machine import map_in_threads, memory_bytes, thread_count
from qrcflow.core.types import Array
from qrcflow.simulators.circuits.program import Engine, Program
from qrcflow.simulators.circuits.stepwise import CirqEngine, NumpyEngine, QsimEngine
from qrcflow.simulators.measurement import frequencies, with_readout_error
from qrcflow.simulators.observables import Observables

OUTCOMES_AT_ONCE, MOST_ROWS_AT_ONCE = 2**18, 2048
# In amplitudes × gates. Starting threads takes about as long as a tenth of this.
THREADED_FROM_WORK = 2**25
PIECES_PER_THREAD = 4
BITS_FLIPPED_AT_ONCE, OUTCOMES_IN_CACHE = 5, 2**13
LARGEST_PAULI_BLOCK, COLUMNS_FROM_QUBITS = 3, 8  # qubits
# For each number in the state that the engine works on, with its copies.
ENGINE_BYTES = {"vector": 32, "columns": 112, "pauli": 24, "numpy": 80, "cirq": 96, "qsim": 64}


def engine_for(program: Program, backend: str) -> tuple[str, float]:
    """The name of the engine, and the number of entries in the state that it works on."""
    qubits, kept = program.qubits, len(program.memory)
    if not program.is_mixed:
        return "vector" if backend == "numba" else backend, 2.0**qubits
    if backend != "numba":
        return backend, 4.0**qubits
    has_small_gates = program.widest_part <= LARGEST_PAULI_BLOCK
    has_small_memory = qubits >= COLUMNS_FROM_QUBITS and 2 * kept <= qubits
    if not program.has_channels and (has_small_memory or not has_small_gates):
        return "columns", 2.0 ** (qubits + kept)
    return "pauli" if has_small_gates else "numpy", 4.0**qubits


def working_bytes(program: Program, backend: str) -> float:
    """Of one thread: the engine, the outcomes of one sample, and the memory qubits."""
    name, entries = engine_for(program, backend)
    outcomes = len(program.bases) * 2.0**program.qubits
    return ENGINE_BYTES[name] * entries + 16 * outcomes + 64 * 4.0 ** len(program.memory)


def build_engine(program: Program, backend: str) -> Engine:
    name, _ = engine_for(program, backend)
    if name == "vector":
        from qrcflow.simulators.circuits.vector.engine import VectorEngine

        return VectorEngine(program)
    if name == "columns":
        from qrcflow.simulators.circuits.vector.memory_engine import ColumnEngine

        return ColumnEngine(program)
    if name == "pauli":
        from qrcflow.simulators.circuits.density.engine import PauliEngine

        return PauliEngine(program)
    return {"cirq": CirqEngine, "qsim": QsimEngine}.get(name, NumpyEngine)(program)


def _piece(runs: int, threads: int) -> int:
    """Several for each thread, so that none waits long for a slower one. Lanes hold eight runs."""
    return min(8 * (runs // (8 * PIECES_PER_THREAD * threads) + 1), -(-runs // threads))


def _misread(outcomes: Array, error: float) -> None:
    """`with_readout_error` in place, (n, 2^q), as a matrix product for each few bits."""
    size = outcomes.shape[1]
    qubits, count = size.bit_length() - 1, max(1, OUTCOMES_IN_CACHE // size)
    for first in range(0, len(outcomes), count):
        rows = read = outcomes[first : first + count]
        for below in range(0, qubits, BITS_FLIPPED_AT_ONCE):
            flips = _flip_matrix(min(BITS_FLIPPED_AT_ONCE, qubits - below), error)
            if below:
                read = flips @ read.reshape(-1, len(flips), 2**below)
            else:
                read = read.reshape(-1, len(flips)) @ flips
        rows[:] = read.reshape(rows.shape)


@lru_cache(maxsize=16)
def _flip_matrix(bits: int, error: float) -> Array:
    """The chance of reading each outcome of these bits as each other. It is symmetric."""
    return with_readout_error(np.eye(2**bits), error)


class CircuitSimulator:
    """The state is the density matrix of each run's memory qubits: (B, 2^m, 2^m)."""

    def __init__(
        self, program: Program, backend: str, reading: Observables, shots: int, readout_error: float
    ) -> None:
        self.program, self.engine = program, build_engine(program, backend)
        self.reading, self.shots, self.readout_error = reading, shots, readout_error
        self.outcome_shape = len(program.bases), 2**program.qubits
        name, entries = engine_for(program, backend)
        per_row = 8 * int(entries) if name == "columns" else len(program.bases) << program.qubits
        # Then the engine writes straight into the features, and a piece needs no room of its own.
        self.is_direct = not (reading.strings or shots or readout_error)
        needs_room = name == "columns" or not self.is_direct
        fitting = OUTCOMES_AT_ONCE // per_row if needs_room else MOST_ROWS_AT_ONCE
        self.rows_at_once = min(max(fitting, 1), MOST_ROWS_AT_ONCE)
        self.work = entries * len(program.parts)
        self.most_threads = max(1, int(memory_bytes() / 2 / working_bytes(program, backend)))

    def start(self, batch: int) -> Array:
        kept = 2 ** len(self.program.memory)
        state = np.zeros((batch, kept, kept), complex)
        state[:, 0, 0] = 1
        return state

    def density_matrices(self, state: Array) -> Array:
        return state.copy()

    def advance(self, inputs: Array, state: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        batch, steps, columns = inputs.shape
        features = np.empty((batch, steps, self.reading.width))
        if not features.size:
            return features, state
        if self.program.memory:
            state = state.copy()
            self._fill(inputs, state, features, rng)
        else:  # Every sample is a run of its own.
            rows = batch * steps
            self._fill(inputs.reshape(rows, 1, columns), state, features.reshape(rows, 1, -1), rng)
        return features, state

    def _fill(self, inputs: Array, state: Array, features: Array, rng: np.random.Generator) -> None:
        batch, steps, _ = inputs.shape
        # Shots are drawn in order, so that they do not depend on the threads.
        is_threaded = not self.shots and batch * steps * self.work >= THREADED_FROM_WORK
        threads = min(thread_count(), self.most_threads, batch) if is_threaded else 1
        runs_at_once = max(1, self.rows_at_once // steps)
        if threads > 1:
            runs_at_once = min(runs_at_once, _piece(batch, threads))
        waiting = iter(range(0, batch, runs_at_once))

        def fill_share(thread: int) -> None:
            for run in waiting:
                runs = slice(run, min(run + runs_at_once, batch))
                memory = state[runs] if self.program.memory else self.start(runs.stop - run)
                for step in range(0, steps, self.rows_at_once):
                    piece = runs, slice(step, step + self.rows_at_once)
                    self._fill_piece(inputs[piece], memory, features[piece], rng)

        map_in_threads(fill_share, range(threads))

    def _fill_piece(
        self, inputs: Array, state: Array, features: Array, rng: np.random.Generator
    ) -> None:
        if self.is_direct:
            self.engine.fill(inputs, state, features[:, :, None])
            return
        outcomes = np.empty((*inputs.shape[:2], *self.outcome_shape))
        self.engine.fill(inputs, state, outcomes)
        outcomes = outcomes.reshape(-1, self.outcome_shape[1])
        if self.readout_error:
            _misread(outcomes, self.readout_error)
        if self.shots:
            outcomes = frequencies(outcomes, self.shots, rng)
        read = self.reading.features(outcomes.reshape(-1, *self.outcome_shape))
        features[:] = read.reshape(features.shape)
