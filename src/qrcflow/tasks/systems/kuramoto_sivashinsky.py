"""Kuramoto–Sivashinsky: u_t = −u u_x − u_xx − u_xxxx, periodic on [0, L), with zero mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge

from qrcflow.core.checks import require
from qrcflow.core.settings import MOST_QUBITS, Count, NonNegative, Positive
from qrcflow.core.types import Array, Variable
from qrcflow.tasks.dynamics import FlowSampling, Map, Step
from qrcflow.tasks.pod import Pod

CONTOUR_POINTS = 32


@dataclass(frozen=True)
class Parameters(FlowSampling):
    KEY = "kuramoto_sivashinsky"

    length: Positive = 22.0
    """L, the length of the domain."""
    grid: Annotated[int, Ge(8)] = 32
    """Points along it. Take about 1.5 L or more."""
    dt: Positive = 0.25
    """The step of the ETDRK4 solver."""
    stride: Count | None = 4
    perturbation: NonNegative = 0.1


class KuramotoSivashinsky(Map[Parameters]):
    """A model sees the K leading POD coefficients. The modes come from its training samples."""

    title, section = "Kuramoto–Sivashinsky", Parameters
    allowed_sizes = range(1, MOST_QUBITS + 1)

    def sizes(self) -> Sequence[int]:
        return [8]

    def start(self) -> Array:
        x = 2 * np.pi * np.arange(self.own.grid) / self.own.grid
        return np.cos(x) + 0.5 * np.sin(2 * x) + 0.2 * np.cos(3 * x)

    def step(self) -> Step:
        return _etdrk4(self.own.length, self.own.grid, self.dt)

    def cost(self) -> tuple[float, float]:
        size, most = self.settings.size, min(self.own.grid, self.own.train_samples) - 1
        require(size <= most, "sizes", size, f"below {self.name}.grid and its train_samples")
        values, seconds = super().cost()
        return 3 * values * self.own.grid / size, 3 * seconds

    def simulate(self) -> dict[str, Variable]:
        found, coefficients = super().simulate(), []
        for fields in found["series"].values[:, :, None]:  # each (samples, 1, grid)
            pod = Pod.fit(fields[: self.own.train_samples], self.settings.size)
            coefficients.append(pod.project(fields))
        return found | {"series": found["series"]._replace(values=np.array(coefficients))}

    def remedy(self) -> str:
        return f"Raise {self.name}.grid, or lower {self.name}.dt."


def _etdrk4(length: float, grid: int, dt: float) -> Step:
    """One step of fields (…, grid), spectral in space and by ETDRK4 in time.

    The scheme is that of Cox and Matthews (2002). Its weights are means over a circle in the
    complex plane, which avoids their cancellation near 0 (Kassam and Trefethen, 2005).
    """
    wavenumbers = 2 * np.pi * np.fft.rfftfreq(grid, length / grid)
    rates = dt * (wavenumbers**2 - wavenumbers**4)
    whole, half = np.exp(rates), np.exp(rates / 2)
    # The mean of u is conserved. Holding it at 0 removes a zero Lyapunov exponent.
    whole[0] = 0.0
    z = rates[:, None] + np.exp(1j * np.pi * (np.arange(CONTOUR_POINTS) + 0.5) / CONTOUR_POINTS)
    stage, first, middle, last = (
        dt * weight.mean(axis=1).real
        for weight in (
            (np.exp(z / 2) - 1) / z,
            (-4 - z + np.exp(z) * (4 - 3 * z + z**2)) / z**3,
            (2 + z + np.exp(z) * (z - 2)) / z**3,
            (-4 - 3 * z - z**2 + np.exp(z) * (4 - z)) / z**3,
        )
    )

    def advection(spectrum: Array) -> Array:
        return -0.5j * wavenumbers * np.fft.rfft(np.fft.irfft(spectrum, grid) ** 2)

    def step(field: Array) -> Array:
        v = np.fft.rfft(field)
        n1 = advection(v)
        a = half * v + stage * n1
        n2 = advection(a)
        n3 = advection(half * v + stage * n2)
        n4 = advection(half * a + stage * (2 * n3 - n1))
        return np.fft.irfft(whole * v + first * n1 + 2 * middle * (n2 + n3) + last * n4, grid)

    return step


SYSTEM = KuramotoSivashinsky
