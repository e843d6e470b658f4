"""A driven Hamiltonian and a chain of Rydberg atoms beside QuTiP and SciPy, in one run.

    ./run python benchmarks/hamiltonians.py [driven] [rydberg] [networks] [threads]

All is in double precision, and on one thread but for `threads`. Both sides are set up before the
clock starts. We run 1,000 samples, and a peer runs the first few. Run it alone on the machine.
"""

import os
import sys
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import hamiltonians_peers as peers
from measure import chosen_parts, duration, from_reset, table_head, table_line, timed
from qrcflow import DissipativeReservoir, HamiltonianReservoir, IsingReservoir, RydbergReservoir
from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.operators import string_on
from qrcflow.simulators.hamiltonians.spin_networks import as_hamiltonian

SAMPLES, AGREEMENT, SECONDS_OF_REPEATS = 1000, 1e-6, 0.3
# QuTiP counts at the best of these. Its other methods and its diagonal layout were never faster.
QUTIP_METHODS = "vern7", "vern9", "dop853"


def per_sample(run: peers.Run, inputs: Array) -> tuple[float, Array]:
    times = list[float]()
    while sum(times) < SECONDS_OF_REPEATS or len(times) < 2:
        seconds, features = timed(run, inputs)
        times.append(seconds)
    return min(times) / len(inputs), features


def against_peers(label: str, reservoir: Any, work: peers.Work, inputs: Array, few: int) -> str:
    set_up, _ = timed(reservoir.run, inputs[:1])
    ours, features = per_sample(partial(from_reset, reservoir), inputs)
    ways = peers.qutip_solver, peers.qutip_arguments
    solvers = [way(work, method) for way in ways for method in QUTIP_METHODS]
    theirs = []
    for runs in solvers, [peers.scipy_exponential(work)]:
        best = min(runs, key=lambda run: timed(run, inputs[: max(1, few // 4)])[0])
        seconds, expected = per_sample(best, inputs[:few])
        if not (difference := np.abs(features[:few] - expected).max()) <= AGREEMENT:
            sys.exit(f"{label}: a peer differs by {difference:.1e}, over {AGREEMENT:g}.")
        theirs.append(seconds)
    return table_line(label, *map(duration, (set_up, ours, *theirs)), f"{min(theirs) / ours:.0f}×")


def chain(qubits: int) -> peers.Work:
    """Σ J_i Z_i Z_i+1 + Σ X_i + x Σ b_i Z_i"""
    rng, on = np.random.default_rng(0), partial(string_on, qubits)
    terms = {on("Z", i, i + 1): rng.uniform(0.5, 1.5) for i in range(qubits - 1)}
    terms |= {on("X", i): 1.0 for i in range(qubits)}
    return peers.Work(terms, 1.0, [{on("Z", i): rng.uniform(-1, 1) for i in range(qubits)}])


def network(qubits: int) -> peers.Work:
    """Σ_{i<j} J_ij X_i X_j + Σ Z_i / 2 + x Σ X_i / 2"""
    rng, on = np.random.default_rng(0), partial(string_on, qubits)
    terms = {on("X", *pair): rng.uniform(-1, 1) for pair in combinations(range(qubits), 2)}
    terms |= {on("Z", i): 0.5 for i in range(qubits)}
    return peers.Work(terms, 1.0, [{on("X", i): 0.5 for i in range(qubits)}])


def atoms(count: int) -> peers.Work:
    """`RydbergReservoir(count)` written out, with n = (1 − Z) / 2, and without its constant."""
    on = partial(string_on, count)
    terms = {on("X", i): np.pi for i in range(count)} | {on("Z", i): 0.0 for i in range(count)}
    for i, j in combinations(range(count), 2):
        terms[on("Z", i, j)] = quarter = 2 * np.pi * 862690 / (10.0 * (j - i)) ** 6 / 4
        terms[on("Z", i)] -= quarter
        terms[on("Z", j)] -= quarter
    return peers.Work(terms, 4.0, [{on("Z", i): 0.5} for i in range(count)], 8, memory=False)


def driven() -> Iterator[str]:
    yield table_head("a step", "our set-up", "ours", "QuTiP", "SciPy", "the faster / ours")
    inputs = np.random.default_rng(0).random((SAMPLES, 1))
    for model in chain, network:
        for qubits in range(4, 13, 2):
            work, label = model(qubits), f"{model.__name__}, q = {qubits}"
            reservoir = HamiltonianReservoir(**work._asdict())
            yield against_peers(label, reservoir, work, inputs, 4 * (13 - qubits))


def rydberg() -> Iterator[str]:
    yield table_head("a sample", "our set-up", "ours", "QuTiP", "SciPy", "the faster / ours")
    inputs = np.random.default_rng(0).uniform(-6, 6, (SAMPLES, 10))
    yield against_peers("10 atoms", RydbergReservoir(10), atoms(10), inputs, 4)


def networks() -> Iterator[str]:
    yield table_head("a step", "its own simulator", "as a `HamiltonianReservoir`", "ratio")
    for qubits, steps in (5, 200), (7, 20):
        inputs = np.random.default_rng(0).random((steps, 1))
        for label, own in {
            "`ising`, 10 nodes": IsingReservoir(qubits, nodes=10, observables="z"),
            "`dissipative`": DissipativeReservoir(qubits),
        }.items():
            both = own, as_hamiltonian(own, 1)
            first, second = (per_sample(partial(from_reset, r), inputs)[0] for r in both)
            times = duration(first), duration(second), f"{second / first:.1f}×"
            yield table_line(f"{label}, q = {qubits}", *times)


def threads() -> Iterator[str]:
    yield table_head("1,000 samples without memory", "one thread", "two", "ratio")
    inputs = np.random.default_rng(0).random((SAMPLES, 1))
    for qubits in range(6, 13, 2):
        reservoir, seconds = (
            HamiltonianReservoir(**chain(qubits)._asdict()).replace(memory=False),
            [],
        )
        for count in "12":
            os.environ["OMP_NUM_THREADS"] = count
            seconds.append(SAMPLES * per_sample(reservoir.run, inputs)[0])
        yield table_line(
            f"chain, q = {qubits}", *map(duration, seconds), f"{seconds[0] / seconds[1]:.2f}×"
        )


def main() -> None:
    known = {part.__name__: part for part in (driven, rydberg, networks, threads)}
    parts = chosen_parts(__doc__, known) or list(known)
    HamiltonianReservoir(**chain(2)._asdict()).run([0])  # load the compiled code
    with threadpool_limits(1):
        for part in parts:
            os.environ["OMP_NUM_THREADS"] = "1"
            print()
            for text in known[part]():
                print(text, flush=True)


if __name__ == "__main__":
    main()
