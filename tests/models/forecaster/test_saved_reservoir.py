"""A saved forecaster opens only with the reservoir that its readout was trained on."""

from functools import partial

import h5py
import numpy as np
import pytest
from reservoirpy.nodes import Reservoir

from qrcflow import Forecaster, QrcflowError

WAVE = np.sin(np.arange(120) / 4) + 0.3 * np.sin(np.arange(120) / 1.7)


def saved(model, folder, **settings):
    fitted = Forecaster(model, budget=2, settings={"readout.window": 1} | settings).fit(WAVE)
    fitted.save(folder / "model.h5")
    return fitted, folder / "model.h5"


def echo(units=20, **changes):
    return Reservoir(units, **{"lr": 0.5, "sr": 0.9, "seed": 0} | changes)


def sampled(series, shift=0.0, shots=200):
    """With shots that no seed fixes, as on a device."""
    chances = np.sin(series * [0.3, 0.7, 1.1] + shift) ** 2
    return np.random.default_rng().binomial(shots, chances) / shots


class Sampled:
    """Its shots come from a seed, and go on from call to call."""

    def __init__(self, shift=0.0):
        self.shift, self.rng = shift, np.random.default_rng(0)

    def reset(self):
        pass

    def run(self, series):
        return self.rng.binomial(200, np.sin(series * [0.3, 0.7, 1.1] + self.shift) ** 2) / 200


def test_another_seed_radius_or_width_is_refused(tmp_path):
    fitted, path = saved(echo(), tmp_path)
    np.testing.assert_array_equal(Forecaster.load(path, echo()).forecast(9), fitted.forecast(9))
    for other in (echo(seed=1), echo(sr=0.89), echo(lr=0.6), echo(21), np.tanh):
        with pytest.raises(QrcflowError, match="not the reservoir that it was fitted with"):
            Forecaster.load(path, other)


@pytest.mark.parametrize("make", [Sampled, lambda shift: partial(sampled, shift=shift)])
def test_shot_noise_is_no_difference_and_hides_none(make, tmp_path):
    _, path = saved(make(0.0), tmp_path)
    for _ in range(10):
        Forecaster.load(path, make(0.0))
    with pytest.raises(QrcflowError, match="features differ"):
        Forecaster.load(path, make(0.2))


def test_single_precision_is_no_difference(tmp_path):
    _, path = saved(lambda x: np.tanh(x * [1, 2, 1e-3]), tmp_path)
    Forecaster.load(path, lambda x: np.tanh(np.float32(x * [1, 2, 1e-3])))


def test_a_file_without_features_still_opens(tmp_path):
    fitted, path = saved(echo(), tmp_path)
    with h5py.File(path, "r+") as file:
        del file["reservoir"]
        file.attrs["contents"] = file.attrs["contents"].replace('"reservoir", ', "")
    np.testing.assert_array_equal(Forecaster.load(path, echo()).forecast(9), fitted.forecast(9))
