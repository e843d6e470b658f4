"""The back end mps and the study `scale`: their speed, and the rivals' limits against real models.

    ./run python benchmarks/scale.py [kernel] [sweep] [limits]

Run it alone on the machine. Every contender of `kernel` has a process and one thread of its own.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import psutil

from measure import Work, chosen_parts, duration, function, table_line
from qrcflow import QuantumReservoir, readouts, reservoirs
from qrcflow.core.machine import describe_bytes
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.models import catalogue
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.tasks import systems
from workflows import scratch, snakemake

SAMPLES, COUPLING = 70, 0.5
SEEDS = range(8)
SPARSE = {"esn.connections": 20, "esn.connections_above": 0}  # as in the study


def _angles(qubits: int) -> Array:
    return np.random.default_rng(1).uniform(0, 2 * np.pi, (SAMPLES, qubits))


def ours(qubits: int, layers: int, ring: bool) -> Work:
    """Drawing the circuit counts too."""
    angles = _angles(qubits)
    return lambda: QuantumReservoir(qubits, 0, layers, COUPLING, ring, "mps").kernel(angles)


def _contract(matrices: Array) -> Array:
    """E ← 2 Σ_s B[s]ᵀ E B′[s] for all pairs x ≤ x′ at once: (q, 2, n, 4, 4) → (n, n)."""
    first, second = np.triu_indices(SAMPLES)
    carried = np.zeros((len(first), 4, 4), matrices.dtype)
    carried[:, 0, 0] = 1
    for of_qubit in matrices:
        carried = 2 * (of_qubit[:, first].swapaxes(2, 3) @ carried @ of_qubit[:, second]).sum(0)
    gram = np.empty((SAMPLES, SAMPLES))
    gram[first, second] = gram[second, first] = carried.sum(axis=(1, 2)).real
    return gram


def batched_numpy(qubits: int, real: bool) -> Work:
    """Two layers, with B[s] = A[s] ⊗ conj(A[s]). If `real`, in the form that our kernel has."""
    angles, rotations = _angles(qubits).T, QuantumReservoir(qubits, backend="mps")._ansatz.rotations

    def work() -> Array:
        encoded = np.stack([np.cos(angles / 2), np.sin(angles / 2)], axis=-1)
        rotated = encoded @ rotations[0].swapaxes(1, 2)
        phases = np.exp(1j * COUPLING * np.pad(angles[:-1], ((1, 0), (0, 0)))[..., None] * [0, 1])
        linked = rotated[..., [[0, 1], [1, 0]]] * phases[:, :, None]
        a = linked[:, None] * rotations[1][:, :, None, None]
        products = a[..., :, None, :, None] * a[..., None, :, None, :].conj()
        if real:
            products = products.real + products.imag.swapaxes(3, 4)
        return _contract(products.reshape(qubits, 2, SAMPLES, 4, 4))

    return work


def kernel() -> Iterator[str]:
    yield "| layers | q | ours | for each qubit and pair | NumPy / ours | real NumPy / ours |"
    yield "|" + " --- |" * 6
    cases = [(2, False, q) for q in (40, 100, 400, 1000)]
    for layers, ring, qubits in [*cases, (2, True, 100), (3, False, 100), (3, True, 10)]:
        own, ratios = function(ours, qubits, layers, ring), ["", ""]
        for real in (False, True) if layers == 2 and not ring else ():
            peer = function(batched_numpy, qubits, real)
            if not (difference := np.abs(peer.output / own.output - 1).max()) < 1e-10:
                raise SystemExit(f"At {qubits} qubits, NumPy differs by {difference:.1e}.")
            ratios[real] = f"{peer.seconds / own.seconds:.0f}×"
        each = 1e9 * own.seconds / qubits / (SAMPLES * (SAMPLES + 1) / 2)
        name = f"{layers}, ring" if ring else layers
        yield table_line(name, qubits, duration(own.seconds), f"{each:.1f} ns", *ratios)


def sweep() -> Iterator[str]:
    """The memory is that of all processes together, with shared pages counted once."""
    done, totals = threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.2):
            totals.append(0)
            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    memory = process.memory_full_info()
                    totals[-1] += getattr(memory, "pss", memory.rss)

    threading.Thread(target=watch, daemon=True).start()
    with scratch() as folder:
        run = snakemake(folder, "results/default/tables/scale.md", "--cores", "2")
    done.set()
    yield f"The study `scale` from nothing: {duration(run.seconds)}, {describe_bytes(max(totals))}."


def _model(name: str, size: int) -> Settings:
    return Settings(catalogue.entries("models")[name]).at({"size": size})


def _series(size: int) -> Array:
    return np.asarray(systems.load(Settings({"size": size})).simulate()["series"].values[0])


def _scores(name: str, size: int, seed: int, /, **given: object) -> tuple[float, float]:
    """σ²_max of the training samples' features, and the test MSE, at the paper's settings."""
    settings, series = _model(name, size).at(given), _series(size)
    problem = systems.load(settings).problem({"series": series})
    features = reservoirs.build(settings, problem.training_inputs(), seed).features(series)
    found = predict(Model.fit(problem, settings, seed, [features]), [features])
    return np.linalg.norm(features[:50], 2) ** 2, np.mean((found.teacher_forced - found.truth) ** 2)


def _real_local(name: str, real: str, size: int, seed: int) -> tuple[float, float]:
    """The local model's own neighbourhoods, with the features of the kind `real` and a ridge."""
    settings, series = _model(name, size).at({"local.samples": 45 * size}), _series(size)
    readout = Model.fit(systems.load(settings).problem({"series": series}), settings, seed).readout
    rows = readout.neighbourhoods(series[:-1])  # type: ignore[attr-defined]
    flat, train = rows.reshape(-1, rows.shape[2]), 45 * size
    # These two rows have mean 0 and spread 1, so the neighbourhoods are not scaled again.
    unscaled = np.outer([-1.0, 1.0], np.ones(flat.shape[1]))
    kind = _model(real, size).at({"circuit.qubits": size, "polynomial.delays": 1})
    features, targets = (
        reservoirs.build(kind, unscaled, seed).features(flat),
        series[5:].reshape(-1, 1),
    )
    centred = Settings({"readout": {"intercept": True}})
    ridge = readouts.train(features[:train], targets[:train], centred, seed).readout
    return np.nan, np.mean((ridge.predict(features[train:]) - targets[train:]) ** 2)


def _local(name: str, size: int, seed: int) -> tuple[float, float]:
    return np.nan, _scores(name, size, seed, **{"local.samples": 45 * size})[1]


def limits() -> Iterator[str]:
    """Means ± standard deviations over the seeds, on the paper's Lorenz-96 data."""
    one_delay = {"polynomial.delays": 1, "readout.scaling": "equal_norm"}
    pairs: dict[str, tuple[Callable[[int, int], tuple[float, float]], ...]] = {
        "esn_limit": (partial(_scores, "esn_limit", **SPARSE), partial(_scores, "esn")),
        "gaussian_kernel": (partial(_scores, "gaussian_kernel"), partial(_scores, "fourier")),
        "polynomial_kernel": (
            partial(_scores, "polynomial_kernel_equal_norm"),
            partial(_scores, "polynomial", **one_delay),
        ),
    }
    for name, real in (("local_gaussian", "fourier"), ("local_polynomial", "polynomial")):
        pairs[name] = partial(_local, name), partial(_real_local, name, real)
    yield "| limit | q | its test MSE | the real model's | σ²_max, limit / real |"
    yield "|" + " --- |" * 5
    for name, models in pairs.items():
        for size in range(10, 14):
            limit, exact = (np.array([model(size, seed) for seed in SEEDS]) for model in models)
            errors = [
                f"{each[:, 1].mean():.2f} ± {each[:, 1].std():.2f}" for each in (limit, exact)
            ]
            ratio = f"{limit[:, 0].mean() / exact[:, 0].mean():.3f}".replace("nan", "")
            yield f"| `{name}` | {size} | {' | '.join(errors)} | {ratio} |"


def main() -> None:
    known = {"kernel": kernel, "sweep": sweep, "limits": limits}
    parts = chosen_parts(__doc__, known, f"by default {', '.join(known)}") or list(known)
    for part in parts:
        for line in known[part]():
            print(line, flush=True)
        print()


if __name__ == "__main__":
    import scale  # By this name, the contenders' own processes find their functions.

    scale.main()
