"""The rotating shallow-water equations on a doubly periodic C-grid.

A state is (3, n, n): u at (i+½, j), v at (i, j+½) and h at (i, j), indexed [x, y].
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qrcflow.core.machine import map_in_threads
from qrcflow.core.progress import Progress
from qrcflow.core.settings import MOST_QUBITS, Distinct, QubitCount, Section, Seeds
from qrcflow.core.types import Array, Variable
from qrcflow.tasks.gridded import Correction, GriddedSystem, PodFit, Snapshots, Split
from qrcflow.tasks.systems.swe.basin import Basin
from qrcflow.tasks.systems.swe.core import LinearCore


@dataclass(frozen=True)
class Modes(Section):
    KEY = "swe"

    modes: Distinct[QubitCount] = (5, 6, 7, 8)
    """K, the numbers of POD coefficients that are forecast."""


def run(basin: Basin, seeds: Sequence[int], snapshots: int) -> Array:
    """One run per seed: (seeds, snapshots, 3, n, n), float32."""
    from qrcflow.tasks.systems.swe.solver import fill_snapshots

    runs = np.empty((len(seeds), snapshots, 3, basin.grid, basin.grid), np.float32)
    progress = Progress(len(seeds) * (snapshots - 1), "snapshots")
    map_in_threads(
        lambda k: fill_snapshots(basin, basin.initial_state(seeds[k]), runs[k], progress),
        range(len(seeds)),
    )
    return runs


class ShallowWater(GriddedSystem):
    title = "Shallow water"
    allowed_sizes, sizes_key = range(1, MOST_QUBITS + 1), "swe.modes"
    snapshots, split = Snapshots.under("swe", __name__), Split.under("swe", __name__)
    pod_fit, correction = PodFit.under("swe", __name__), Correction.under("swe", __name__)
    shared_run_key = "swe.initial_seed"

    def sizes(self) -> Sequence[int]:
        return self.settings[Modes].modes

    def sections(self) -> tuple[type[Section], ...]:
        return Basin, self.snapshots, Seeds

    def field_values(self) -> int:
        return 3 * self.settings[Basin].grid ** 2

    def cost(self) -> tuple[float, float]:
        values = len(self.settings.seeds) * self.settings[self.snapshots].snapshots
        values *= self.field_values()
        return 4.0 * values, 1.7e-8 * values * self.settings[Basin].steps_per_snapshot

    def simulate(self) -> dict[str, Variable]:
        basin, snapshots = self.settings[Basin], self.settings[self.snapshots].snapshots
        time = np.arange(snapshots) * basin.steps_per_snapshot * basin.dt
        seeds = self.settings.seeds
        if basin.initial_seed is None:
            runs = run(basin, seeds, snapshots)
        else:
            runs = run(basin, [basin.initial_seed], snapshots).repeat(len(seeds), axis=0)
        return {
            "fields": Variable(runs, ("run", "sample", "field", "x", "y"), "u: m/s, v: m/s, h: m"),
            "time": Variable(time, ("sample",), "s"),
        }

    def core(self) -> LinearCore:
        return LinearCore(self.settings[Basin])


SYSTEM = ShallowWater
