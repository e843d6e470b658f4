"""The nonlinear solver: vector-invariant form, ∇⁴ damping, RK4.

    ∂t u = Q̄ V̄ − ∂x B − ν∇⁴u      U = u h̄, V = v h̄
    ∂t v = −Q̄ Ū − ∂y B − ν∇⁴v     B = g h + ½ (mean u² + mean v²)
    ∂t h = −∂x U − ∂y V − ν∇⁴h     Q = (f₀ + ∂x v − ∂y u) / h̄

Each field is stored flat with a halo of two cells, so that a stencil is one long loop in which
the x neighbours are k ± x and the y neighbours k ± 1. Loads limit its speed, so every row starts
on a cache line. Without fast-math every processor rounds alike, which matters in a chaotic flow.
"""

from typing import Any

import numpy as np
from numba import njit

from qrcflow.core.progress import Progress
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.tasks.systems.swe.basin import Basin

HALO = 2
LINE = 8  # values per cache line
# Unsigned indices spare the check for negative ones, which would stop vectorisation.
Index = np.uint64

_compiled = njit(cache=True, nogil=True, error_model="numpy")
_inlined = njit(inline="always")


def advance(basin: Basin, state: Array, steps: int) -> Array:
    """(3, n, n) → (3, n, n), `steps` time steps later."""
    n = basin.grid
    # One more row, for the last stencils to read.
    shape = 16, n + 2 * HALO + 1, -(-(n + 2 * HALO) // LINE) * LINE
    memory = np.zeros(np.prod(shape) + LINE)
    arrays = memory[-memory.ctypes.data // 8 % LINE :][: np.prod(shape)].reshape(shape)
    padding = (0, 0), (HALO, HALO + 1), (HALO, shape[2] - n - HALO)
    arrays[:3] = arrays[3:6] = np.pad(state, padding, mode="wrap")
    constants = basin.dt, basin.spacing, basin.gravity, basin.coriolis, basin.viscosity
    _rk4(arrays.reshape(16, -1), Index(n), Index(shape[2]), steps, *map(float, constants))
    return arrays[:3, HALO : n + HALO, HALO : n + HALO]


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


@_inlined
def _wrap(field: Array, n: Index, x: Index) -> None:
    halo = Index(HALO)
    for i in range(halo, n + halo):
        for j in range(halo):
            edge = i * x + j
            field[edge], field[edge + n + halo] = field[edge + n], field[edge + halo]
    for k in range(halo * x):
        field[k] = field[k + n * x]
    for k in range(halo * x, (halo + halo) * x):
        field[k + n * x] = field[k]


@_inlined
def _laplacian(a: Array, k: Any, x: Index) -> float:
    """Times d²."""
    return a[k + x] + a[k - x] + a[k + Index(1)] + a[k - Index(1)] - 4.0 * a[k]


@_compiled
def _rk4(
    arrays: Array,
    n: Index,
    x: Index,
    steps: int,
    dt: float,
    d: float,
    g: float,
    f0: float,
    nu: float,
) -> None:
    """`arrays` holds the state, its copy for the stages, the summed slopes, and work space."""
    state, trial, slopes, curvature = arrays[:3], arrays[3:6], arrays[6:9], arrays[9:12]
    flux_x, flux_y, bernoulli, vorticity = arrays[12], arrays[13], arrays[14], arrays[15]
    u, v, h = trial[0], trial[1], trial[2]
    y, end = Index(1), (n + Index(HALO)) * x
    per_d, damping = 1.0 / d, nu / d**4
    for _ in range(steps):
        for stage in range(4):
            for k in range(x, end + x):
                speed = u[k] * u[k] + u[k - x] * u[k - x] + v[k] * v[k] + v[k - y] * v[k - y]
                spin = f0 + ((v[k + x] - v[k]) - (u[k + y] - u[k])) * per_d
                flux_x[k], flux_y[k], bernoulli[k], vorticity[k] = (
                    u[k] * 0.5 * (h[k] + h[k + x]),
                    v[k] * 0.5 * (h[k] + h[k + y]),
                    g * h[k] + 0.25 * speed,
                    # Q / 8, which takes care of the averages below.
                    0.5 * spin / (h[k] + h[k + x] + h[k + y] + h[k + x + y]),
                )
            for field in range(3):
                ahead, curved = trial[field], curvature[field]
                for k in range(x, end + x):
                    curved[k] = _laplacian(ahead, k, x)
            # slopes = k1 + 2 k2 + 2 k3 + k4. Stages 0 to 2 reach ahead, and stage 3 ends the step.
            keep, weight = min(1.0, stage), 2.0 if stage in (1, 2) else 1.0
            reach, finish = (dt / 2, dt / 2, dt, 0.0)[stage], dt / 6 if stage == 3 else 0.0
            for field in range(3):
                now, ahead, summed, curved = (
                    state[field],
                    trial[field],
                    slopes[field],
                    curvature[field],
                )
                if field == 2:
                    for k in range(x + x, end):
                        spread = (flux_x[k] - flux_x[k - x]) + (flux_y[k] - flux_y[k - y])
                        rate = -spread * per_d - damping * _laplacian(curved, k, x)
                        summed[k] = total = keep * summed[k] + weight * rate
                        ahead[k] = now[k] + (reach * rate + finish * total)
                else:
                    # The equation for v is that for u, with the axes swapped and the turn reversed.
                    along, across = (y, x) if field else (x, y)
                    flux, sign = (flux_x, -1.0) if field else (flux_y, 1.0)
                    for k in range(x + x, end):
                        flow = (
                            flux[k] + flux[k - across] + flux[k + along] + flux[k + along - across]
                        )
                        turn = sign * (vorticity[k] + vorticity[k - across]) * flow
                        rate = turn - (bernoulli[k + along] - bernoulli[k]) * per_d
                        rate -= damping * _laplacian(curved, k, x)
                        summed[k] = total = keep * summed[k] + weight * rate
                        ahead[k] = now[k] + (reach * rate + finish * total)
                _wrap(ahead, n, x)
                if stage == 3:
                    for k in range(x + x, end):
                        now[k] = ahead[k]
