import numpy as np
import pytest

from qrcflow import reservoirs
from qrcflow.core.nested import nest
from qrcflow.core.settings import Settings
from qrcflow.models.model import Model
from qrcflow.tasks.problem import Problem

SERIES = np.random.default_rng(0).normal(size=(80, 2)).cumsum(axis=0)


def settings(kind, **inputs):
    return Settings(
        nest({"features.kind": kind, "circuit.qubits": 4, "circuit.backend": "numba"})
        | {"inputs": inputs, "esn": {"bias": 0.5}}
    )


@pytest.mark.parametrize("kind", ["qrc", "esn"])
def test_symmetric_features_are_odd_however_the_rows_arrive(kind):
    reservoir = reservoirs.build(settings(kind, history=7, symmetric=True), SERIES, 0)
    whole, state = reservoir.features(SERIES), reservoir.start(2)
    assert np.ptp(whole) > 0.1
    for row, expected in zip(SERIES, whole, strict=True):
        features, state = reservoir.advance(np.array([[row], [-row]]), state)
        np.testing.assert_allclose(features[:, 0], [expected, -expected], atol=1e-12)


def test_a_history_keeps_all_that_a_few_principal_components_can_hold():
    """Two waves span four dimensions, so their far future is linear in four mixtures."""
    waves = np.sin(np.arange(300)[:, None] / [11, 4]).sum(axis=1, keepdims=True)
    fed = reservoirs.build(settings("identity", history=40), waves, 0).features(waves)[40:-25]
    design = np.c_[fed, np.ones(len(fed))]
    assert fed.shape[1] == 4
    np.testing.assert_allclose(design @ np.linalg.lstsq(design, waves[65:])[0], waves[65:], 0, 1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_analogues_replay_the_matching_stretch_or_its_mirror_image(sign):
    past = np.random.default_rng(1).normal(size=(100, 1))
    series = np.vstack([past, sign * past[30:40] + 0.01])
    config = settings("identity", symmetric=sign < 0).at({"readout.kind": "analogues"})
    model = Model.fit(Problem.of_series(series), config, 0)
    loop = model.roll_out(model.read(series), 20).predictions[0]
    np.testing.assert_array_equal(loop, sign * past[40:60])


@pytest.mark.parametrize("clip", [False, True])
def test_the_training_range_is_mapped_onto_each_columns_pair(clip):
    inputs = {"range": [[0, 1], [0.25, 0.5]], "clip": clip}
    settings = Settings({"features": {"kind": "identity"}, "inputs": inputs})
    reservoir = reservoirs.build(settings, np.array([[2.0, -1], [4, 1]]), 0)
    found = reservoir.features(np.array([[3.0, 1], [6, -1]]))
    np.testing.assert_array_equal(found, [[0.5, 0.5], [1 if clip else 2, 0.25]])
