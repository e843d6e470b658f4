"""The rotating shallow-water equations on a doubly periodic C-grid.

A state is (3, n, n): u at (i+½, j), v at (i, j+½) and h at (i, j), indexed [x, y].
"""

from dataclasses import fields

import numpy as np

from qrcflow.core.machine import map_in_threads
from qrcflow.core.progress import Progress
from qrcflow.core.types import Array, Settings, Variable
from qrcflow.tasks.systems.swe.basin import Basin
from qrcflow.tasks.systems.swe.core import LinearCore

BASIN_KEYS = [f"swe.{field.name}" for field in fields(Basin)]


def run(basin: Basin, seeds: list[int], snapshots: int) -> Array:
    """One run per seed: (seeds, snapshots, 3, n, n), float32."""
    from qrcflow.tasks.systems.swe.solver import fill_snapshots

    runs = np.empty((len(seeds), snapshots, 3, basin.grid, basin.grid), np.float32)
    progress = Progress(len(seeds) * (snapshots - 1), "snapshots")
    map_in_threads(
        lambda k: fill_snapshots(basin, basin.initial_state(seeds[k]), runs[k], progress),
        range(len(seeds)),
    )
    return runs


class ShallowWater:
    title = "Shallow water"
    gridded = True
    allowed_sizes = range(1, 101)

    def sizes(self, settings: Settings) -> list[int]:
        return settings["swe"]["modes"]

    def uses(self, settings: Settings) -> list[str]:
        return [*BASIN_KEYS, "swe.snapshots", "seeds"]

    def samples(self, settings: Settings) -> tuple[int, int]:
        return settings["swe"]["train_snapshots"], settings["swe"]["snapshots"]

    def cost(self, settings: Settings) -> tuple[float, float]:
        basin = Basin.from_settings(settings)
        cells = len(settings["seeds"]) * settings["swe"]["snapshots"] * basin.grid**2
        return 12.0 * cells, 5e-8 * cells * basin.steps_per_snapshot

    def simulate(self, settings: Settings) -> dict[str, Variable]:
        basin, snapshots = Basin.from_settings(settings), settings["swe"]["snapshots"]
        time = np.arange(snapshots) * basin.steps_per_snapshot * basin.dt
        return {
            "fields": Variable(
                run(basin, settings["seeds"], snapshots),
                ("run", "sample", "field", "x", "y"),
                "u: m/s, v: m/s, h: m",
            ),
            "time": Variable(time, ("sample",), "s"),
        }

    def core(self, settings: Settings) -> LinearCore:
        return LinearCore(Basin.from_settings(settings))


SYSTEM = ShallowWater()
