from dataclasses import replace

import numpy as np
import pytest

from qrcflow import QrcflowError
from qrcflow.tasks.pod import Pod
from qrcflow.tasks.systems import swe
from qrcflow.tasks.systems.swe.basin import Basin
from qrcflow.tasks.systems.swe.core import LinearCore
from qrcflow.tasks.systems.swe.solver import advance

BASIN = Basin(grid=21)
REST = np.array([0, 0, BASIN.depth])[:, None, None]


@pytest.mark.parametrize("seed", range(3))
def test_mass_is_conserved(seed):
    start = BASIN.initial_state(seed)
    end = advance(BASIN, start, 500)
    assert np.abs(end - start)[2].max() > 1
    assert end[2].sum() == pytest.approx(start[2].sum(), rel=1e-13)
    assert LinearCore(BASIN)(start)[2].sum() == pytest.approx(start[2].sum(), rel=1e-13)


def test_the_flow_does_not_know_where_the_edges_are():
    start, shift = BASIN.initial_state(0), {"shift": (5, 13), "axis": (1, 2)}
    moved = advance(BASIN, np.roll(start, **shift), 20)
    np.testing.assert_array_equal(moved, np.roll(advance(BASIN, start, 20), **shift))


def test_time_stepping_converges_at_fourth_order():
    start = BASIN.initial_state(0)
    coarse, middle, fine = (advance(replace(BASIN, cfl=0.2 / k), start, 10 * k) for k in (1, 2, 4))
    order = np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))
    assert order == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("waves", [(1, 0), (2, 3), (0, 7)])
def test_a_small_wave_has_the_schemes_frequency(waves):
    """On a C-grid, ω² = f² cos²(kd/2) cos²(ld/2) + 4 g H (sin²(kd/2) + sin²(ld/2)) / d²."""
    basin = replace(BASIN, viscosity=0, cfl=0.02)
    half = np.pi * np.array(waves) / basin.grid
    gravity_waves = 4 * basin.gravity * basin.depth * np.sum(np.sin(half) ** 2) / basin.spacing**2
    expected = np.sqrt(basin.coriolis**2 * np.prod(np.cos(half) ** 2) + gravity_waves)
    pattern = np.cos(2 * np.tensordot(half, np.indices((basin.grid,) * 2), 1))
    state = REST + 1e-4 * np.array([0 * pattern, 0 * pattern, pattern])
    heights = [np.sum((advance(basin, state, 30 * k) - REST)[2] * pattern) for k in range(1, 5)]
    # Differences remove the steady geostrophic part, and then a_0 + a_2 = 2 cos(ω τ) a_1.
    first, second, third = np.diff(heights)
    found = np.arccos((first + third) / (2 * second)) / (30 * basin.dt)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("grid", [16, 21])
def test_the_linear_core_is_the_small_amplitude_limit(grid):
    def mismatch(amplitude):
        basin = replace(BASIN, grid=grid, amplitude=amplitude, viscosity=1e12)
        start = basin.initial_state(1)
        full = advance(basin, start, basin.steps_per_snapshot)
        return np.linalg.norm(full - LinearCore(basin)(start)) / np.linalg.norm(full - REST)

    assert mismatch(1e-5) < 1e-5
    assert mismatch(1e-3) / mismatch(1e-4) == pytest.approx(10, rel=0.01)


def test_an_unstable_run_names_the_setting():
    with pytest.raises(QrcflowError, match=r"unstable at snapshot \d+\. Lower swe\.cfl \(2\)"):
        swe.run(replace(BASIN, cfl=2), [0, 1], 30)


@pytest.mark.parametrize(
    ("grid", "known"),
    [(48, [440.535, 421.533, 244.690, 142.393]), (64, [578.656, 539.112, 286.494])],
)
def test_known_singular_values(grid, known):
    pod = Pod.fit(swe.run(replace(BASIN, grid=grid), [999], 201)[0], 4)
    np.testing.assert_allclose(pod.singular_values[: len(known)], known, atol=1e-3)


def test_pod_signs_and_round_trip():
    snapshots = np.random.default_rng(0).normal(size=(6, 3, 4, 4)) + REST
    plain, signed = Pod.fit(snapshots, 5), Pod.fit(snapshots, 5, [-1, 1])
    flat = plain.modes.reshape(5, -1)
    np.testing.assert_array_equal(flat.max(axis=1), np.abs(flat).max(axis=1))
    np.testing.assert_allclose(
        signed.project(snapshots), plain.project(snapshots) * [-1, 1, 1, 1, 1]
    )
    np.testing.assert_allclose(signed.reconstruct(signed.project(snapshots)), snapshots, atol=1e-10)
