"""The obvious script: a Qiskit Statevector per sample, dense eigenvalues, an np.roll solver.

It shares no code with qrcflow. Run alone, it draws the conditioning figure into a folder.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
G, H, F0, NU, SIDE = 9.81, 100.0, 1e-4, 1e7, 1e6
SIZES, SEEDS = range(5, 12), range(8)


def rk4(tendency: Callable[[Array], Array], x: Array, dt: float) -> Array:
    a = tendency(x)
    b = tendency(x + dt / 2 * a)
    c = tendency(x + dt / 2 * b)
    return x + dt / 6 * (a + 2 * b + 2 * c + tendency(x + dt * c))


def lorenz96(size: int) -> Array:
    states = [0.01 * np.eye(size)[0]]
    for _ in range(399):
        states.append(
            rk4(
                lambda x: (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + 8, states[-1], 0.01
            )
        )
    picks = np.r_[np.linspace(0, 299, 50, dtype=int), np.linspace(300, 399, 20, dtype=int)]
    return np.array(states)[picks]


def quantum(series: Array, seed: int, coupling: float) -> Array:
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Statevector

    qubits, features = series.shape[1], []
    theta = np.random.default_rng(seed).uniform(0, 2 * np.pi, (2, qubits, 3))
    for x in series:
        phi, circuit = 2 * np.pi * (x - x.min()) / (np.ptp(x) + 1e-8), QuantumCircuit(qubits)
        wires = circuit.qubits[::-1]
        for angle, wire in zip(phi, wires, strict=True):
            circuit.ry(angle, wire)
        for layer in theta:
            for (a, b, c), wire in zip(layer, wires, strict=True):
                circuit.rx(a, wire)
                circuit.ry(b, wire)
                circuit.rz(c, wire)
            for i in range(qubits - 1):
                circuit.cx(wires[i], wires[i + 1])
                if coupling:
                    circuit.rz(coupling * phi[i], wires[i + 1])
        features.append(Statevector(circuit).probabilities())
    return np.array(features)


def esn_weights(units: int, components: int, seed: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(seed)
    input_weights = rng.uniform(-0.1, 0.1, (units, components))
    weights = rng.standard_normal((units, units)) * (rng.uniform(0, 1, (units, units)) < 0.1)
    return input_weights, weights * 0.9 / np.abs(np.linalg.eigvals(weights)).max()


def esn(series: Array, units: int, seed: int) -> Array:
    input_weights, weights = esn_weights(units, series.shape[1], seed)
    states = [np.zeros(units)]
    for x in series:
        states.append(0.7 * states[-1] + 0.3 * np.tanh(weights @ states[-1] + input_weights @ x))
    return np.array(states[1:])


def kappa(features: Array) -> float:
    rows = np.array([features[t - 4 : t + 1].ravel() for t in range(4, 49)])
    return float(np.linalg.svd(rows, compute_uv=False)[0] ** 2 + 1)


def shallow_water(state: Array, steps: int, linear: bool = False) -> Array:
    d = SIDE / state.shape[1]

    def ahead(a: Array, axis: int) -> Array:
        return np.roll(a, -1, axis)

    def behind(a: Array, axis: int) -> Array:
        return np.roll(a, 1, axis)

    def laplacian(a: Array) -> Array:
        return (ahead(a, 0) + behind(a, 0) + ahead(a, 1) + behind(a, 1) - 4 * a) / d**2

    def four(a: Array, forward: int) -> Array:
        pair = a + ahead(a, forward)
        return (pair + behind(pair, 1 - forward)) / 4

    def tendency(fields: Array) -> Array:
        u, v, h = fields
        if linear:
            flux_x, flux_y, head = H * u, H * v, G * h
            turn_u, turn_v = F0 * four(v, 0), F0 * four(u, 1)
        else:
            flux_x, flux_y = u * (h + ahead(h, 0)) / 2, v * (h + ahead(h, 1)) / 2
            head = G * h + (u**2 + behind(u**2, 0) + v**2 + behind(v**2, 1)) / 4
            corner = (h + ahead(h, 0) + ahead(h, 1) + ahead(ahead(h, 0), 1)) / 4
            q = (F0 + (ahead(v, 0) - v) / d - (ahead(u, 1) - u) / d) / corner
            turn_u = (q + behind(q, 1)) / 2 * four(flux_y, 0)
            turn_v = (q + behind(q, 0)) / 2 * four(flux_x, 1)
        du = turn_u - (ahead(head, 0) - head) / d
        dv = -turn_v - (ahead(head, 1) - head) / d
        dh = -(flux_x - behind(flux_x, 0) + flux_y - behind(flux_y, 1)) / d
        return np.array([du, dv, dh]) - NU * np.array([laplacian(laplacian(a)) for a in fields])

    for _ in range(steps):
        state = rk4(tendency, state, 0.3 * d / np.sqrt(G * H))
    return state


def conditioning_figure(folder: Path, coupling: float) -> None:
    import matplotlib.pyplot as plt

    values = np.empty((len(SIZES), 2, len(SEEDS)))
    for index, size in enumerate(SIZES):
        series = lorenz96(size)
        values[index, 0] = [kappa(quantum(series, seed, coupling)) for seed in SEEDS]
        values[index, 1] = [kappa(esn(series, 2**size, seed)) for seed in SEEDS]
    for model in (0, 1):
        plt.errorbar(SIZES, values[:, model].mean(axis=1), values[:, model].std(axis=1))
    plt.yscale("log")
    plt.savefig(folder / "plain.pdf")
    np.save(folder / "plain.npy", values.ravel())


if __name__ == "__main__":
    conditioning_figure(Path(sys.argv[1]), float(sys.argv[2]))
