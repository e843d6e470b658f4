"""The inner loops, each on one thread."""

from collections.abc import Iterator

import numpy as np

import plain
import qrcflow
import simulators
from measure import Work, function, row
from qrcflow.core.types import Array
from qrcflow.tasks.systems.swe.basin import Basin

SOLVER_STEPS, ESN_UNITS, ESN_SAMPLES = 36, 2048, 2000


def circuits() -> Iterator[str]:
    for qubits, samples in [(5, 2000), (8, 2000), (11, 2000), (16, 16), (18, 8), (20, 4)]:
        few = min(samples, 100)
        # Qulacs counts at its best: the optimiser pays off only on large states.
        fusions = [0] if qubits < 11 else [0, 1, 2, 3]
        runs = [function(simulators.qulacs, qubits, samples, fused) for fused in fusions]
        peers = {
            "Qulacs": min(runs, key=lambda run: run.seconds).per(samples),
            "Qiskit Aer": function(simulators.aer, qubits, samples).per(samples),
            "plain qsimcirq": function(simulators.plain_qsimcirq, qubits, few).per(few),
        }
        for backend in ("qsim", "numba"):
            ours = function(simulators.ours, qubits, samples, backend).per(samples)
            for name in peers if backend == "qsim" else ["Qulacs"]:
                tolerance = 1e-5 if backend == "qsim" else 1e-12
                yield row(
                    f"a circuit by {backend}, q = {qubits}", ours, name, peers[name], tolerance
                )
    alone = function(simulators.ours, 8, 1, "numba")
    yield row(
        "a lone sample by numba, q = 8",
        alone,
        "Qulacs",
        function(simulators.qulacs, 8, 1, 0),
        1e-12,
    )


def solver_steps(grid: int, kind: str) -> Work:
    """One snapshot interval of the paper's grid, as the change of the state."""
    basin = Basin(grid=grid)
    start = basin.initial_state(0)
    if kind != "ours":
        return lambda: plain.shallow_water(start, SOLVER_STEPS, kind == "linear") - start

    from qrcflow.tasks.systems.swe.solver import advance

    return lambda: advance(basin, start, SOLVER_STEPS) - start


def solver() -> Iterator[str]:
    for grid in (48, 64):
        ours, theirs = (
            function(solver_steps, grid, kind).per(SOLVER_STEPS) for kind in ("ours", "plain")
        )
        yield row(f"a shallow-water step, {grid}²", ours, "plain", theirs, 1e-11)


def esn_run(kind: str) -> Work:
    """The states after every hundredth sample."""
    series = np.random.default_rng(0).normal(size=(ESN_SAMPLES, 11))
    if kind == "plain":
        return lambda: plain.esn(series, ESN_UNITS, 0)[::100]
    if kind == "ours":
        from qrcflow.reservoirs.esn import EchoStateNetwork, Esn

        return lambda: EchoStateNetwork(ESN_UNITS, 11, Esn(), 0).features(series)[::100]

    from reservoirpy.nodes import Reservoir
    from scipy.sparse import csr_array

    if kind == "same weights":
        input_weights, weights = plain.esn_weights(ESN_UNITS, 11, 0)
        return lambda: Reservoir(W=csr_array(weights), Win=input_weights, lr=0.3).run(series)[::100]

    def build_and_run() -> Array:
        scaling = {"sr": 0.9, "input_scaling": 0.1, "input_connectivity": 1.0}
        return Reservoir(ESN_UNITS, lr=0.3, rc_connectivity=0.1, seed=0, **scaling).run(series)[
            ::100
        ]

    return build_and_run


def esn() -> Iterator[str]:
    ours, work = (
        function(esn_run, "ours"),
        f"an ESN of {ESN_UNITS:,} units, {ESN_SAMPLES:,} samples",
    )
    # reservoirpy draws other weights, so its states are compared in a run that is given ours.
    theirs = function(esn_run, "reservoirpy")._replace(
        output=function(esn_run, "same weights").output
    )
    yield row(work, ours, "reservoirpy", theirs, 1e-9)
    yield row(work, ours, "plain", function(esn_run, "plain"), 1e-9)


def capacity_run(samples: int) -> Work:
    qrcflow.capacity(qrcflow.IsingReservoir(4), samples=200, targets=1)  # to load the kernels
    return lambda: qrcflow.capacity(qrcflow.IsingReservoir(4), samples=samples).total


def capacity() -> Iterator[str]:
    few, many = (function(capacity_run, samples) for samples in (20_000, 200_000))
    yield row("the capacity of IsingReservoir(4), 20,000 samples", few, "200,000 samples", many)
