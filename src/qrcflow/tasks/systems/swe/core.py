"""The crude physics 𝒫: the equations linearised about rest.

∂t u = f₀ v̄ − g ∂x h,   ∂t v = −f₀ ū − g ∂y h,   ∂t h = −H (∂x u + ∂y v),   each with −ν∇⁴
"""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.systems.swe.basin import Basin


class LinearCore:
    """Every wavenumber evolves alone, so all RK4 steps of a snapshot are one 3 × 3 matrix each."""

    def __init__(self, basin: Basin) -> None:
        n, d = basin.grid, basin.spacing
        # What a shift of one cell does to each Fourier mode.
        x, y = np.broadcast_arrays(
            np.exp(2j * np.pi * np.fft.fftfreq(n))[:, None], np.exp(2j * np.pi * np.fft.rfftfreq(n))
        )
        damping = -basin.viscosity * ((2 * x.real + 2 * y.real - 4) / d**2) ** 2
        turning = basin.coriolis * (1 + x) * (1 + y.conj()) / 4
        g, depth = basin.gravity, basin.depth
        rates = np.array(
            [
                [damping, turning, -g * (x - 1) / d],
                [-turning.conj(), damping, -g * (y - 1) / d],
                [-depth * (1 - x.conj()) / d, -depth * (1 - y.conj()) / d, damping],
            ]
        )
        scaled = basin.dt * rates.transpose(2, 3, 0, 1)
        step = np.eye(3, dtype=complex)
        for order in (4, 3, 2, 1):
            step = np.eye(3) + scaled @ step / order
        interval = np.linalg.matrix_power(step, basin.steps_per_snapshot)
        self.propagator = np.ascontiguousarray(interval.transpose(3, 2, 0, 1))

    def __call__(self, states: Array) -> Array:
        """(…, 3, n, n) → the same, one snapshot later."""
        spectra = np.fft.rfft2(np.asarray(states, float))
        later = sum(part * spectra[..., k, None, :, :] for k, part in enumerate(self.propagator))
        return np.fft.irfft2(later, np.shape(states)[-2:])
