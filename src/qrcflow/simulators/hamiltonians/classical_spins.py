"""Rydberg atoms as unit vectors, each of which precesses in the mean field of the others.

With n = (1 − Z) / 2, atom i feels H = B·σ / 2, where B = (Ω, 0, Δ_i − Σ_j V_ij (1 − z_j) / 2).
So its vector S = (x, y, z) follows dS/dt = B × S. That is quadratic in S, and so each term of its
Taylor series follows from those before it.
"""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import compiled

ORDER, TOLERANCE = 16, 1e-13


@compiled
def _add_terms(rabi: float, detunings: Array, interactions: Array, series: Array) -> None:
    """Fill `series`, (atoms, 4, ORDER + 1), from the first terms of x, y and z. Last is B_z."""
    atoms = len(detunings)
    for k in range(ORDER):
        for i in range(atoms):
            field, empty = (detunings[i], 1.0) if k == 0 else (0.0, 0.0)
            for j in range(atoms):
                field -= interactions[i, j] * (empty - series[j, 2, k]) / 2
            series[i, 3, k] = field
            dx, dy = 0.0, -rabi * series[i, 2, k]
            for n in range(k + 1):
                dx -= series[i, 3, n] * series[i, 1, k - n]
                dy += series[i, 3, n] * series[i, 0, k - n]
            share = 1 / (k + 1)
            series[i, 0, k + 1], series[i, 1, k + 1] = share * dx, share * dy
            series[i, 2, k + 1] = share * rabi * series[i, 1, k]


@compiled
def _move(series: Array, longest: float) -> float:
    """Sum the series over as long a time as its last two terms allow, and return that time."""
    step = longest
    for k in (ORDER - 1, ORDER):
        largest = 1e-300
        for i in range(len(series)):
            for axis in range(3):
                largest = max(largest, abs(series[i, axis, k]))
        step = min(step, (TOLERANCE / largest) ** (1 / k))
    for i in range(len(series)):
        for axis in range(3):
            total = 0.0
            for k in range(ORDER, -1, -1):
                total = total * step + series[i, axis, k]
            series[i, axis, 0] = total
    return step


@compiled
def precess(rabi: float, detunings: Array, interactions: Array, time: float, out: Array) -> None:
    """out, (n, parts, atoms), gets each z after each part, which lasts `time`, from z = 1.

    `detunings` is (n, parts, atoms) too, and `interactions` is (n, atoms, atoms).
    """
    series = np.empty((out.shape[2], 4, ORDER + 1))
    for sample in range(len(out)):
        series[:, :2, 0], series[:, 2, 0] = 0.0, 1.0
        for part in range(out.shape[1]):
            left = time
            while left > 0:
                _add_terms(rabi, detunings[sample, part], interactions[sample], series)
                left -= _move(series, left)
            for i in range(len(series)):
                out[sample, part, i] = series[i, 2, 0]
