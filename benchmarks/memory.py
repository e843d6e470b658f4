"""A step of each reservoir with quantum memory beside its peer, on one thread in one run.

    ./run python benchmarks/memory.py [ising] [dissipative] [nisqrc]

Both sides are set up before the clock starts, and ours is timed from `reset` through `run`.
The features must agree to 1e-8. Run it alone on the machine; it takes about a minute.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import memory_peers as peers
from measure import chosen_parts, duration, from_reset
from qrcflow import DissipativeReservoir, IsingReservoir, NisqrcReservoir
from qrcflow.core.types import Array

AGREEMENT, SECONDS_OF_REPEATS = 1e-8, 0.6
# (method, matrix_form). QuTiP counts at its best; above q = 6 the matrix form always is.
QUTIP_OPTIONS = [("adams", True), ("vern7", True), ("adams", False), ("vern7", False)]


def per_step(run: peers.Run, inputs: Array) -> tuple[float, Array]:
    times = list[float]()
    while sum(times) < SECONDS_OF_REPEATS:
        started = time.process_time()
        features = run(inputs)
        times.append(time.process_time() - started)
    return min(times) / len(inputs), features


def row(
    work: str, build: Callable[[], Any], steps: int, others: dict[str, peers.Run], their_steps: int
) -> str:
    inputs = np.random.default_rng(0).random(steps)
    started = time.process_time()
    reservoir = build()
    reservoir.run(inputs[:1])
    first_step = time.process_time() - started

    ours, features = per_step(partial(from_reset, reservoir), inputs)
    timed = {name: per_step(other, inputs[:their_steps]) for name, other in others.items()}
    against = min(timed, key=lambda name: timed[name][0])
    theirs, expected = timed[against]
    if not (difference := np.abs(features[:their_steps] - expected).max()) <= AGREEMENT:
        sys.exit(f"{work}: {against} differs by {difference:.1e}, over {AGREEMENT:g}.")
    cells = [work, duration(ours), duration(first_step), against, duration(theirs)]
    return f"| {' | '.join(cells)} | {theirs / ours:.0f}× | {difference:.0e} |"


def ising() -> Iterator[str]:
    IsingReservoir(2).run([0])  # load the compiled code
    for qubits in range(5, 11):
        build = partial(IsingReservoir, qubits, nodes=10, observables="z")
        peer = {"U ρ U† in NumPy": peers.ising(qubits, 10)}
        steps = 16 * 3 ** (10 - qubits), 2 * 2 ** (10 - qubits)
        yield row(f"`ising`, 10 nodes, q = {qubits}", build, steps[0], peer, steps[1])


def dissipative() -> Iterator[str]:
    DissipativeReservoir(2).run([0])
    for jumps in ("local", "collective"):
        for qubits in range(5, 9):
            solvers = {
                f"QuTiP, {method}{', matrix form' if matrix_form else ''}": peers.dissipative(
                    qubits, jumps, method, matrix_form
                )
                for method, matrix_form in QUTIP_OPTIONS[: 4 if qubits <= 6 else 2]
            }
            build = partial(DissipativeReservoir, qubits, jumps=jumps)
            steps = 16 * 4 ** (8 - qubits), 2 * 2 ** (8 - qubits)
            yield row(f"`dissipative`, {jumps}, q = {qubits}", build, steps[0], solvers, steps[1])


def nisqrc() -> Iterator[str]:
    NisqrcReservoir(1, 1).run([0])
    for memory, readout, steps in [(2, 4, 100), (3, 5, 10)]:
        build = partial(NisqrcReservoir, memory, readout)
        peer = {"SciPy's `expm`": peers.nisqrc(memory, readout)}
        yield row(f"`nisqrc`, {memory} + {readout} qubits", build, 50 * steps, peer, steps)


def main() -> None:
    known = {part.__name__: part for part in (ising, dissipative, nisqrc)}
    parts = chosen_parts(__doc__, known) or list(known)
    print("| step | ours | our set-up | against | its time | ratio | features differ by |")
    print("|" + " --- |" * 7)
    with threadpool_limits(1):
        for part in parts:
            for line in known[part]():
                print(line, flush=True)


if __name__ == "__main__":
    main()
