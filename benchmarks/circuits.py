"""CircuitReservoir beside its peers, on one thread in one run.

    ./run python benchmarks/circuits.py [small] [large] [memory] [noise] [threads] [start]

Each peer is tried in all the ways of circuits_peers.py, on the first few samples. The fastest way
and ours, which is timed from `reset` through `run`, then take turns, and the best time of each
counts. The probabilities must agree to 1e-9, or to 1e-5 with qsim, which has single precision.
It needs the extra `benchmarks`. Run it alone on the machine, for about three minutes.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from circuits_cases import CIRCUITS
from measure import (
    THREAD_VARIABLES,
    chosen_parts,
    duration,
    from_reset,
    table_head,
    table_line,
    timed,
)
from qrcflow import CircuitReservoir
from qrcflow.core.types import Array

SAMPLES, MOST_FEATURES, TURNS, SECONDS_OF_A_TURN = 1000, 2**24, 5, 0.03
PEERS = "Qulacs", "Aer", "qsim", "Lightning"
NOISE = {"depolarizing": 0.01, "damping": 0.01}
FIRST_FEATURES = """
import time, numpy, circuits_cases
circuit, started = circuits_cases.CIRCUITS["{}"](8), time.perf_counter()
from qrcflow import CircuitReservoir
for seed in range(2):
    CircuitReservoir(circuit).run(numpy.random.default_rng(seed).random((1000, 8)))
    print(time.perf_counter() - started)
    started = time.perf_counter()
"""


def in_turns(*works: Callable[[], Array]) -> list[float]:
    """The best time of each. Short work is repeated in its turn, to warm the cache."""
    best = [np.inf] * len(works)
    for k, work in list(enumerate(works)) * TURNS:
        end = time.perf_counter() + SECONDS_OF_A_TURN
        while time.perf_counter() < end:
            best[k] = min(best[k], timed(work)[0])
    return best


def sampled(qubits: int) -> Array:
    count = min(SAMPLES, MOST_FEATURES >> qubits)
    return np.random.default_rng(0).uniform(0, np.pi, (count, qubits))


def row(name: str, qubits: int, **options: Any) -> str:
    import circuits_peers  # only now, since the peers count their threads when they are loaded

    circuit, inputs = CIRCUITS[name](qubits), sampled(qubits)
    reservoir = CircuitReservoir(circuit, **options)
    # Enough samples that a peer's cost of starting a batch is small.
    entries = 4**qubits if options else 2**qubits
    theirs = inputs[: np.clip(2**17 // entries, 1, 100)]
    expected = reservoir.run(theirs).reshape(-1, *(2,) * qubits).T.reshape(2**qubits, -1).T
    tried = []
    for peer, how, way in circuits_peers.ways(circuit, reservoir):
        seconds, found = timed(work := way(theirs))
        if not (difference := np.abs(found - expected).max()) <= (1e-5 if peer == "qsim" else 1e-9):
            sys.exit(f"{name}, q = {qubits}: {peer}, {how}, differs by {difference:.1e}.")
        tried.append((min(seconds, timed(work)[0]) if seconds < 0.1 else seconds, peer, work))
    # The machine's speed drifts, so all that came near the fastest go on.
    near = [each for each in tried if each[0] < 2 * min(seconds for seconds, *_ in tried)]
    ours, *again = in_turns(partial(from_reset, reservoir, inputs), *(each[2] for each in near))
    tried += [(seconds, *each[1:]) for seconds, each in zip(again, near, strict=True)]
    best = {peer: min(t for t, own, _ in tried if own == peer) for _, peer, _ in tried}
    ours, peers = ours / len(inputs), [best.get(peer, 0) / len(theirs) for peer in PEERS]
    cells = [duration(seconds) if seconds else "" for seconds in (ours, *peers)]
    return table_line(name, qubits, *cells, f"{min(filter(None, peers)) / ours:.3g}×")


def table(sizes: Sequence[int], options: Callable[[int], dict[str, Any]]) -> Iterator[str]:
    yield table_head("circuit", "q", "ours", *PEERS, "ratio")
    for name in CIRCUITS:
        for qubits in sizes:
            yield row(name, qubits, **options(qubits))


def threads() -> Iterator[str]:
    def run(reservoir: CircuitReservoir, inputs: Array, count: str) -> Array:
        with patch.dict(os.environ, OMP_NUM_THREADS=count, NUMBA_NUM_THREADS=count):
            return reservoir.run(inputs)

    yield table_head("q", "samples", "options", "one thread", "two against one")
    sizes = [(8, 1000), (8, 100_000), (12, 1000), (12, 10_000), (16, 1000), (20, 32)]
    for qubits, samples, options in [*((*size, {}) for size in sizes), (8, 1000, NOISE)]:
        reservoir = CircuitReservoir(CIRCUITS["layered"](qubits), **options)
        work = partial(run, reservoir, np.resize(sampled(qubits), (samples, qubits)))
        one, two = in_turns(partial(work, "1"), partial(work, "2"))
        cells = qubits, samples, "noise" if options else "", duration(one), f"{one / two:.2f}×"
        yield table_line(*cells)


def start() -> Iterator[str]:
    yield table_head("1,000 samples at q = 8", "in a new process", "a second reservoir")
    for name in CIRCUITS:
        command = [sys.executable, "-c", FIRST_FEATURES.format(name)]
        printed = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
        yield table_line(name, *(duration(float(t)) for t in printed.split()))


PARTS: dict[str, Callable[[], Iterator[str]]] = {
    "small": partial(table, (4, 8, 12), lambda qubits: {}),
    "large": partial(table, (14, 17, 20), lambda qubits: {}),
    "memory": partial(table, (4, 6, 8), lambda qubits: {"memory": range(qubits // 2)}),
    "noise": partial(table, (4, 6, 8), lambda qubits: NOISE),
    "threads": threads,
    "start": start,
}


def main() -> None:
    parts = chosen_parts(__doc__, PARTS) or list(PARTS)
    os.environ.update({f"{name}_NUM_THREADS": "1" for name in THREAD_VARIABLES})
    threadpool_limits(1)
    for part in parts:
        print(f"\n{part}\n")
        for line in PARTS[part]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
