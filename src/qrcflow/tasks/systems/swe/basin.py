"""The constants of a shallow-water run, and its initial state."""

import itertools
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge

from qrcflow.core.settings import NonNegative, Positive, Section, Seed
from qrcflow.core.types import Array

LARGEST_WAVENUMBER = 4


@dataclass(frozen=True)
class Basin(Section):
    KEY = "swe"

    grid: Annotated[int, Ge(4)] = 64
    """Cells along each side."""
    length: Positive = 1e6
    """The side of the basin, in m."""
    gravity: Positive = 9.81
    """In m/s²."""
    depth: Positive = 100.0
    """At rest, in m."""
    coriolis: Positive = 1e-4
    """In 1/s."""
    viscosity: NonNegative = 1e7
    """The hyperviscosity, in m⁴/s."""
    amplitude: Positive = 3.0
    """The standard deviation of the initial surface, in m."""
    cfl: Positive = 0.3
    """The time step is cfl · cell width / wave speed."""
    interval: Positive = 7200.0
    """Seconds between snapshots."""
    initial_seed: Seed | None = None
    """If set, it draws one initial state for all seeds, which then differ only in the reservoir."""

    @property
    def spacing(self) -> float:
        return self.length / self.grid

    @property
    def dt(self) -> float:
        """cfl · d / √(g H)"""
        return float(self.cfl * self.spacing / np.sqrt(self.gravity * self.depth))

    @property
    def steps_per_snapshot(self) -> int:
        return max(1, round(self.interval / self.dt))

    def initial_state(self, seed: int) -> Array:
        """Random large waves in h, with u and v in geostrophic balance: (3, n, n)."""
        rng = np.random.default_rng(seed)
        position = (np.arange(self.grid) + 0.5) / self.grid
        waves = np.zeros((self.grid, self.grid))
        for kx, ky in itertools.product(range(1, LARGEST_WAVENUMBER + 1), repeat=2):
            phase_x, phase_y = rng.uniform(0, 2 * np.pi, 2)
            weight = rng.standard_normal() / (kx**2 + ky**2)
            along_x = np.cos(2 * np.pi * kx * position + phase_x)
            along_y = np.cos(2 * np.pi * ky * position + phase_y)
            waves += np.outer(weight * along_x, along_y)
        # The 1e-12 is the author's, and chaos lifts it to 1 % of the results.
        h = self.depth + self.amplitude * waves / (waves.std() + 1e-12)
        slope_x, slope_y = (
            (np.roll(h, -1, axis) - np.roll(h, 1, axis)) / (2 * self.spacing) for axis in (0, 1)
        )
        balance = self.gravity / self.coriolis
        return np.array([-balance * slope_y, balance * slope_x, h])
