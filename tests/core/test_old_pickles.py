"""What a release pickled still opens, and gives what it gave then."""

import gzip
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from make_pickles import INPUTS, MODELS, SERIES
from sklearn.base import clone

from qrcflow import Forecaster
from qrcflow.core.moved_modules import MOVED
from qrcflow.simulators.installed import has_qsim

STORED = Path(__file__).with_name("pickles") / "0.2.0.pickle.gz"


def opened(name):
    return pickle.loads(pickle.loads(gzip.decompress(STORED.read_bytes()))[name])


@pytest.mark.parametrize("name", MODELS)
def test_a_forecaster_gives_what_it_gave(name, tmp_path):
    model, (forecast, predictions) = opened(name)
    np.testing.assert_allclose(model.forecast(5), forecast, atol=1e-4)
    np.testing.assert_allclose(model.predict(SERIES[60:]), predictions, atol=1e-4)
    assert model.forecast(5).index.equals(SERIES.index[60:65])
    assert (model.band(2, level=0.5).upper.to_numpy() > forecast[:2]).all()
    assert clone(model).get_params() == model.get_params()
    model.save(tmp_path / "model.h5")
    np.testing.assert_allclose(
        Forecaster.load(tmp_path / "model.h5").forecast(5), forecast, atol=1e-4
    )


def test_a_circuit_gives_what_it_gave():
    reservoir, features = opened("circuit")
    np.testing.assert_allclose(reservoir.probabilities(INPUTS), features, atol=1e-6)


def test_a_frame_keeps_its_grid():
    frame, field = opened("frame")
    (grid,) = frame.attrs["grid"].values()
    np.testing.assert_array_equal(grid.restore(frame), field)


@pytest.mark.parametrize("old", [old for old in MOVED if "qsim" not in old or has_qsim()])
def test_an_old_path_gives_the_same_module(old):
    assert import_module(old) is import_module(MOVED[old])
