"""The new kinds, signals, readouts and metrics, without the workflow."""

import numpy as np
import pytest

from qrcflow import (
    DissipativeReservoir,
    Forecaster,
    IsingReservoir,
    NisqrcReservoir,
    QrcflowError,
    readouts,
    reservoirs,
)
from qrcflow.core.nested import nest
from qrcflow.core.settings import Settings
from qrcflow.metrics import Predictions
from qrcflow.metrics.benchmarks import summed_capacity, wrong_symbols
from qrcflow.models.catalogue.choices import as_model
from qrcflow.tasks import systems

SERIES = np.random.default_rng(0).normal(5, 3, (30, 2))


def model(kind, **dotted):
    given = {key.replace("__", "."): value for key, value in dotted.items()}
    return Settings(nest({"features.kind": kind} | given))


@pytest.mark.parametrize(
    ("kind", "library", "low"),
    [
        ("ising", IsingReservoir(4, 7), 0),
        ("dissipative", DissipativeReservoir(4, 7), 0),
        ("nisqrc", NisqrcReservoir(2, 2, 7), -1),
    ],
)
def test_a_series_is_scaled_by_its_training_rows_and_clipped(kind, library, low):
    settings, train = model(kind, circuit__qubits=4), SERIES[:8]
    unit = (SERIES - train.min(axis=0)) / np.ptp(train, axis=0)
    assert unit.max() > 1
    features = reservoirs.build(settings, train, 7).features(SERIES)
    np.testing.assert_allclose(features, library.run(low + (1 - low) * unit.clip(0, 1)), atol=1e-7)
    assert reservoirs.cost(settings, 2).width == features.shape[1]
    matched = model("matched_esn", circuit__qubits=4, esn__match=kind)
    assert reservoirs.build(matched, train, 7).features(SERIES).shape == features.shape


@pytest.mark.parametrize("kind", ["ising", "dissipative", "nisqrc"])
def test_shots_belong_to_the_state_so_that_a_run_can_be_taken_up_again(kind):
    reservoir = reservoirs.build(model(kind, circuit__qubits=3, measurement__shots=20), SERIES, 0)
    both = np.array([SERIES, SERIES])
    first, state = reservoir.advance(both[:, :10], reservoir.start(2))
    rest, again = (reservoir.advance(both[:, 10:], state)[0] for _ in range(2))
    np.testing.assert_array_equal(rest, again)
    np.testing.assert_array_equal(np.vstack([first[0], rest[0]]), reservoir.features(SERIES))
    assert not np.array_equal(rest[0], rest[1])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (model("ising", circuit__qubits=1), "1 qubits for 2 inputs"),
        (model("ising", ising__span=None), "ising.span is null; it must be a number"),
        (model("dissipative", dissipative__couplings=[1, 2]), "dissipative.couplings"),
        (model("nisqrc", circuit__qubits=2), "nisqrc.memory is 2"),
        (model("nisqrc", circuit__qubits=5, nisqrc__readout=4), "nisqrc.readout is 4"),
        (model("counts"), "counts.path is null"),
    ],
)
def test_settings_that_disagree_are_refused(settings, message):
    with pytest.raises(QrcflowError, match=message):
        reservoirs.cost(settings, 2)
        reservoirs.build(settings, SERIES, 0)


@pytest.mark.parametrize(
    ("given", "columns"),
    [
        ("ising", 1),
        ("feedback", 1),
        pytest.param("rydberg", 1, marks=pytest.mark.slow),
        pytest.param("collective", 2, marks=pytest.mark.slow),
        pytest.param("nisqrc", 2, marks=pytest.mark.slow),
        pytest.param(IsingReservoir(4, 3, time=2), 2, marks=pytest.mark.slow),
        (DissipativeReservoir(3, 3, loss=2), 1),
        pytest.param(NisqrcReservoir(1, 3, 3), 1, marks=pytest.mark.slow),
    ],
)
def test_forecaster_continues_an_oscillation_in_closed_loop(given, columns, tmp_path):
    phase = 0.4 * np.arange(320)
    series = np.c_[10 + 3 * np.sin(phase), np.cos(phase)][:, :columns]
    fitted = Forecaster(given, budget=2).fit(series[:300])
    np.testing.assert_allclose(fitted.forecast(20), series[300:], atol=0.05)
    fitted.save(tmp_path / "model.h5")
    np.testing.assert_allclose(
        Forecaster.load(tmp_path / "model.h5").forecast(20), fitted.forecast(20)
    )


@pytest.mark.parametrize(
    "given",
    [
        IsingReservoir(3, 5, coupling=2, field=1, nodes=2, observables="zz"),
        DissipativeReservoir(2, 5, time=1, loss=2, jumps="collective"),
        NisqrcReservoir(1, 2, 5, time=2),
    ],
)
def test_an_object_becomes_the_same_reservoir_as_a_model(given):
    kind, fixed = as_model(given)
    settings, inputs = model(kind).at(fixed | {f"{kind}.span": None}), np.linspace(0, 1, 5)[:, None]
    np.testing.assert_allclose(
        reservoirs.build(settings, inputs, 0).features(inputs), given.run(inputs)
    )


def test_the_channel_has_the_stated_echoes_and_noise():
    def draw(snr):
        system = systems.load(Settings({"system": "equalisation", "equalisation": {"snr": snr}}))
        return (part[:, 0] for part in system.draw(0, 20_000))

    (clean, symbols), (noisy, _) = draw(300), draw(20)
    f = symbols[7::-1] @ [1, 0.18, -0.1, 0.091, -0.05, 0.04, 0.03, 0.01]
    assert clean[7] == pytest.approx(f + 0.06 * f**2 - 0.01 * f**3)
    assert (noisy - clean).std() == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("values", [[-1.0, 1.0], [-3.0, -1.0, 1.0, 3.0]])
def test_the_logistic_readout_reaches_the_error_of_the_best_detector(values):
    """Levels 2 apart in unit noise: each inner boundary costs 2 Q(1) = 0.3173 over their number."""
    rng = np.random.default_rng(0)
    symbols = rng.choice(values, (20_001, 1))
    features = 100 + 1e-3 * (symbols + rng.normal(size=symbols.shape))
    settings = Settings({"readout": {"kind": "logistic"}, "logistic": {"standardize": True}})
    readout = readouts.train(features, symbols[:-1], settings, 0).readout
    expected = 0.3173 * (len(values) - 1) / len(values)
    assert np.mean(readout.predict(features) != symbols[:-1]) == pytest.approx(expected, abs=0.01)
    with pytest.raises(QrcflowError, match="2 to 32 values"):
        readouts.train(features, features, settings, 0)


def test_the_metrics_on_known_predictions():
    truth = np.array([[-1.0, 1], [1, 1], [-1, -1], [1, -1]])

    def predictions(guess):
        return Predictions(truth, np.array(guess, float), *[np.empty(0)] * 6)

    assert summed_capacity(predictions(5 - 2 * truth)) == pytest.approx(2)
    assert summed_capacity(predictions(np.c_[truth.sum(axis=1), np.ones(4)])) == pytest.approx(0.5)
    assert (
        wrong_symbols(predictions([[-9, 0.1], [0.2, -0.1], [-1, np.nan], [1, -1]])).mean() == 2 / 8
    )
