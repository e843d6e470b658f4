"""The nonlinear solver: vector-invariant form, ∇⁴ damping, RK4.

    ∂t u = Q̄ V̄ − ∂x B − ν∇⁴u      U = u h̄, V = v h̄
    ∂t v = −Q̄ Ū − ∂y B − ν∇⁴v     B = g h + ½ (mean u² + mean v²)
    ∂t h = −∂x U − ∂y V − ν∇⁴h     Q = (f₀ + ∂x v − ∂y u) / h̄

Each field is stored flat with a halo of two cells, so that a stencil is one long loop in which
the y neighbours are k ± 1 and the x neighbours k ± row. Without fast-math, every processor
rounds alike, which matters in a chaotic flow.
"""

import numpy as np
from numba import njit

from qrcflow.errors import QrcflowError
from qrcflow.progress import Progress
from qrcflow.systems.swe.basin import Basin
from qrcflow.types import Array

HALO = 2

_compiled = njit(cache=True, nogil=True, error_model="numpy")


def advance(basin: Basin, state: Array, steps: int) -> Array:
    """(3, n, n) → (3, n, n), `steps` time steps later."""
    padded = np.pad(np.asarray(state, float), ((0, 0), (HALO, HALO), (HALO, HALO)), mode="wrap")
    constants = basin.dt, basin.spacing, basin.gravity, basin.coriolis, basin.viscosity
    _rk4(padded.reshape(3, -1), basin.grid, steps, *map(float, constants))
    return padded[:, HALO:-HALO, HALO:-HALO]


def fill_snapshots(basin: Basin, state: Array, snapshots: Array, progress: Progress) -> None:
    """Fill (snapshots, 3, n, n), beginning with `state`."""
    snapshots[0] = state
    for k in range(1, len(snapshots)):
        state = advance(basin, state, basin.steps_per_snapshot)
        if not (np.abs(state).max() < 1e30 and state[2].min() > 0):
            raise QrcflowError(
                f"The shallow-water solver is unstable at snapshot {k}. Lower swe.cfl "
                f"({basin.cfl:g}) or swe.amplitude ({basin.amplitude:g}), or check swe.viscosity "
                f"({basin.viscosity:g}) against swe.grid ({basin.grid})."
            )
        snapshots[k] = state
        progress.advance()


@_compiled
def _wrap(field: Array, n: np.uint64) -> None:
    halo = np.uint64(HALO)
    row = n + halo + halo
    for i in range(halo, n + halo):
        for k in range(i * row, i * row + halo):
            field[k], field[k + n + halo] = field[k + n], field[k + halo]
    for k in range(halo * row):
        field[k] = field[k + n * row]
    for k in range(halo * row, (halo + halo) * row):
        field[k + n * row] = field[k]


@_compiled
def _tendency(
    state: Array, work: Array, out: Array, row: np.uint64, d: float, g: float, f0: float, nu: float
) -> None:
    u, v, h = state[0], state[1], state[2]
    flux_x, flux_y, bernoulli, vorticity, laplacian = work[0], work[1], work[2], work[3], work[4]
    # Unsigned indices spare the check for negative ones, which would stop vectorisation.
    x, y, size = row, np.uint64(1), row * row
    per_d, damping = 1.0 / d, nu / d**4
    for k in range(x + y, size - x - y):
        flux_x[k] = u[k] * 0.5 * (h[k] + h[k + x])
        flux_y[k] = v[k] * 0.5 * (h[k] + h[k + y])
    for k in range(x + y, size - x - y):
        speed = u[k] * u[k] + u[k - x] * u[k - x] + v[k] * v[k] + v[k - y] * v[k - y]
        bernoulli[k] = g * h[k] + 0.25 * speed
    for k in range(x + y, size - x - y):
        spin = f0 + ((v[k + x] - v[k]) - (u[k + y] - u[k])) * per_d
        vorticity[k] = 4.0 * spin / (h[k] + h[k + x] + h[k + y] + h[k + x + y])

    first, last = x + x + y + y, size - x - x - y - y
    du, dv, dh = out[0], out[1], out[2]
    for k in range(first, last):
        across = flux_y[k] + flux_y[k - y] + flux_y[k + x] + flux_y[k + x - y]
        turn = 0.125 * (vorticity[k] + vorticity[k - y]) * across
        du[k] = turn - (bernoulli[k + x] - bernoulli[k]) * per_d
    for k in range(first, last):
        across = flux_x[k] + flux_x[k - x] + flux_x[k + y] + flux_x[k + y - x]
        turn = 0.125 * (vorticity[k] + vorticity[k - x]) * across
        dv[k] = -turn - (bernoulli[k + y] - bernoulli[k]) * per_d
    for k in range(first, last):
        dh[k] = -((flux_x[k] - flux_x[k - x]) + (flux_y[k] - flux_y[k - y])) * per_d
    for field in range(3):
        a, rate, b = state[field], out[field], laplacian
        for k in range(x + y, size - x - y):
            b[k] = a[k + x] + a[k - x] + a[k + y] + a[k - y] - 4.0 * a[k]
        for k in range(first, last):
            rate[k] -= damping * (b[k + x] + b[k - x] + b[k + y] + b[k - y] - 4.0 * b[k])


@_compiled
def _rk4(
    state: Array, n: int, steps: int, dt: float, d: float, g: float, f0: float, nu: float
) -> None:
    size, row = state.shape[1], np.uint64(n + 2 * HALO)
    work, rate = np.zeros((5, size)), np.zeros((3, size))
    trial, total = state.copy(), np.zeros((3, size))
    for _ in range(steps):
        for stage in range(4):
            _tendency(trial, work, rate, row, d, g, f0, nu)
            weight, reach = 2.0 if stage else 1.0, dt if stage == 2 else dt / 2
            for field in range(3):
                now, slope, summed, ahead = state[field], rate[field], total[field], trial[field]
                if stage < 3:
                    for k in range(size):
                        summed[k] += weight * slope[k]
                        ahead[k] = now[k] + reach * slope[k]
                else:
                    for k in range(size):
                        now[k] = ahead[k] = now[k] + dt / 6 * (summed[k] + slope[k])
                        summed[k] = 0.0
                _wrap(ahead, np.uint64(n))
