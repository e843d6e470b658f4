"""The variant `literal`, and the settings that it and the fair comparisons rest on."""

import h5py
import numpy as np

from defaults import settings
from harness import SMALL, Workdir
from qrcflow.models.model import Model
from qrcflow.models.scoring import predict
from qrcflow.simulators.angles import AngleMap, Angles
from qrcflow.tasks.problem import Problem


def test_all_seeds_share_one_run_whose_training_snapshots_give_the_modes(tmp_path):
    work, path = Workdir(tmp_path), "results/literal/projection/swe/coefficients.h5"
    work.run(path)
    with h5py.File(tmp_path / path) as file:
        first, second = file["series"][()]
    np.testing.assert_array_equal(first, second)
    # Coefficients are centred and uncorrelated on just the snapshots that POD was fitted on.
    train = first[: SMALL["swe"]["train_snapshots"], :3]
    np.testing.assert_allclose(train.mean(axis=0), 0, atol=1e-4)
    np.testing.assert_allclose(np.corrcoef(train.T), np.eye(3), atol=1e-5)
    own_runs = {"variants": {"literal": {"swe": {"initial_seed": None}}}}
    assert "or set swe.initial_seed" in work.run(path, "-n", ok=False, config=own_runs)


def test_a_burn_in_of_one_window_forgets_all_before_it():
    series = np.random.default_rng(0).normal(size=(60, 3))
    forecasts = {}
    for burn_in in ("all", "window"):
        config = settings("esn", forecast__closed_loop=True, forecast__burn_in=burn_in)
        model = Model.fit(Problem.of_series(series, 50), config, 0)
        forecasts[burn_in] = predict(model).closed_loop[0, 0]
    features, _ = model.reservoir.advance(series[None, 45:50], model.reservoir.start(1))
    np.testing.assert_allclose(forecasts["window"], model.readout.predict(features[0])[0])
    assert not np.allclose(forecasts["window"], forecasts["all"])


def test_angles_beyond_the_training_range():
    train, later = np.array([[0.0], [1.0]]), np.array([[-1.0], [0.5], [3.0]])
    for clip, expected in [(True, [0, 1, 2]), (False, [-2, 1, 6])]:
        angles = AngleMap.fit(train, 1, Angles(scaling="global", span=2, margin=0, clip=clip))
        np.testing.assert_allclose(angles(later)[:, 0], expected)
