"""compare, on reservoirs and series where the right verdict is known."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from qrcflow import IsingReservoir, QrcflowError, QuantumReservoir, compare

QUICK = {"seeds": 3, "budget": 4}
NOISE = np.random.default_rng(0).normal(size=400)


def sine_map(rows=400):
    """x ← 0.99 sin(π x), which no polynomial of a low degree gives."""
    x = [0.3]
    for _ in range(rows - 1):
        x.append(0.99 * np.sin(np.pi * x[-1]))
    return np.array(x)


def delay_line(series, taps=3):
    return np.hstack(
        [np.vstack([0 * series[:k], series[: len(series) - k]])[: len(series)] for k in range(taps)]
    )


def waves(series, seed, frequency=1.0):
    rng = np.random.default_rng(seed)
    return np.sin(series @ rng.normal(0, frequency, (series.shape[1], 6)) + rng.uniform(0, 6, 6))


def models_of(comparison, folder):
    comparison.save(folder)
    return json.loads((folder / "settings.json").read_text())["cases"][0]["models"]


@pytest.fixture(scope="module")
def exact():
    """The reservoir has the map itself, but only if it gets the series in its own units."""
    return compare(lambda x: np.sin(np.pi * x), sine_map(), seeds=3, budget=8)


def test_the_true_feature_beats_every_rival(exact):
    assert [exact.beats(name) for name in ("blind", "linear", "esn", "classical")] == [True] * 4
    assert "beats every classical model" in exact.verdict and "dimension helps" in exact.verdict
    assert "no memory" in exact.verdict and "the rivals had more" in exact.verdict


def test_scores_are_tidy_and_a_model_without_randomness_counts_once(exact):
    scores, x = exact.scores, sine_map()
    assert list(scores) == ["model", "seed", "metric", "value"]
    counts = scores.groupby("model").size()
    assert (counts["yours"], counts["linear"], counts["esn"]) == (1, 1, 3)
    expected = np.mean(np.diff(x[279:]) ** 2) / x[280:].var()
    assert scores[scores.model == "persistence"].value.item() == pytest.approx(expected)


def test_a_referee_gets_every_setting_and_the_rivals_have_its_width(exact, tmp_path):
    models = models_of(exact, tmp_path)
    assert models["yours"]["width"] == models["esn"]["width"] == models["fourier"]["width"] == 1
    assert [len(models[name]["chosen"]) for name in ("esn", "yours")] == [3, 1]
    assert "Rahimi" in (tmp_path / "methods.md").read_text().partition("References")[2]
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    saved = pd.read_csv(tmp_path / "scores.csv", float_precision="round_trip")
    pd.testing.assert_frame_equal(saved, exact.scores, check_exact=True)


def test_wide_rivals_get_their_whole_budget(tmp_path):
    def wide(series):
        return np.sin(series * np.arange(700))

    models = models_of(compare(wide, NOISE[:60], target=NOISE[1:61], seeds=1, budget=2), tmp_path)
    assert {name for name, model in models.items() if model["trials"] != [2]} == {"blind"}


def test_features_that_know_nothing_new_do_not_win():
    series = np.sin(np.arange(400) / 2) + 0.05 * NOISE
    given = {"flat": lambda x: np.ones((len(x), 4)), "copies": lambda x: x * [1, 2, 3, 4]}
    found = compare(given, series, **QUICK)
    assert (found.beats("blind", "flat"), found.beats("classical", "flat")) == (None, False)
    assert (found.beats("blind", "copies"), found.beats("flat", "copies")) == (True, True)
    assert not found.beats("linear", "copies")
    assert "the features are a linear map" in found.verdict


def test_a_rival_does_not_beat_itself_nor_anything_a_random_walk():
    found = compare({"same": "esn", "line": "linear"}, NOISE[:120].cumsum(), **QUICK)
    assert (found.beats("esn", "same"), found.beats("persistence", "line")) == (None, None)
    scores = found.scores.set_index("model").value
    assert scores["same"].tolist() == scores["esn of 512"].tolist()


def test_nothing_is_chosen_on_the_test_rows(tmp_path):
    series = sine_map(200)
    other = np.r_[series[:140], 5 * NOISE[:60]]
    first, second = (models_of(compare(waves, x, **QUICK), tmp_path) for x in (series, other))
    assert [m["chosen"] for m in first.values()] == [m["chosen"] for m in second.values()]


def test_a_search_space_is_used_and_said(tmp_path):
    def mine(series, power=1):
        return series**power

    mine.search = {"power": [1, 2]}
    found = compare(mine, NOISE, target=NOISE**2, seeds=1, budget=12)
    assert models_of(found, tmp_path)["yours"]["chosen"][0]["features.options.power"] == 2
    assert found.beats("linear") and "rivals had more" not in found.verdict
    assert found.beats("esn") is None, "One seed says nothing about a random model"


def test_a_delay_line_has_the_memory_of_its_taps(tmp_path):
    found = compare(delay_line, "memory", search={"taps": 6}, seeds=3, budget=2)
    assert models_of(found, tmp_path)["yours"]["portrait"]["capacity"]["memory"] == pytest.approx(5)
    scores = found.scores.set_index(["model", "metric"]).value.sort_index()
    assert scores["yours", "memory_capacity"].mean() == pytest.approx(5, abs=0.1)


def test_a_reservoir_that_takes_only_the_unit_interval_is_served():
    def bounded(series):
        return IsingReservoir(2).run(series)

    growing = np.sin(np.arange(300)) * np.linspace(1, 2, 300)
    assert compare(bounded, growing, **QUICK).beats("blind")


def test_measured_features_keep_their_rows_across_runs():
    labels, series = np.arange(400) % 2, np.c_[sine_map(200), sine_map(201)[1:]].ravel()
    found = compare(np.sin(np.pi * series), series, groups=labels, **QUICK)
    assert found.scores.value[0] < 1e-20


def test_a_reservoir_that_is_drawn_already_counts_once():
    found = compare(QuantumReservoir(3, backend="numba"), sine_map(100), **QUICK)
    assert (found.scores.model == "yours").sum() == 1


@pytest.mark.parametrize(("gate", "bond"), [("cx q[0], q[1];", 2), ("", 1)])
def test_a_circuit_gets_a_history_for_its_inputs_and_a_bond_dimension(gate, bond, tmp_path):
    text = f"""OPENQASM 3; include "stdgates.inc"; input float a; input float b; qubit[2] q;
        ry(a) q[0]; {gate} ry(b) q[1];"""
    found = compare(text, sine_map(200), **QUICK)
    assert models_of(found, tmp_path)["yours"]["chosen"][0]["inputs.mixtures"] == 2
    assert f"bond dimension of {bond}, of the 2 that" in found.verdict


def test_a_users_flow_has_its_lyapunov_time_and_can_be_seen_in_part():
    def lorenz(state):  # a thousand times as fast
        x, y, z = state
        return 1e3 * np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    system = {"flow": lorenz, "start": [1, 1, 1], "dt": 2e-5, "stride": 5, "spinup": 500}
    system |= {"train_samples": 150, "test_samples": 50}
    found = compare(waves, system, seeds=1, budget=1, observation={"variables": [0], "snr": 20})
    assert found.verdict.startswith("Your system (variable 0 only, 20 dB)")
    exponent, rows = re.search(r"exponent is ([\d,]+), .* or (\d+) rows", found.verdict).groups()
    assert float(exponent.replace(",", "")) == pytest.approx(906, rel=0.1) and rows in ("11", "12")


def test_a_column_named_flow_is_data():
    table = pd.DataFrame({"flow": NOISE[:60]})
    assert compare(waves, table, seeds=1, budget=1).verdict.startswith("Your data")


def test_names_stay_text(tmp_path):
    found = compare({"=<b>$x_1$ 5%": waves}, sine_map(60), seeds=1, budget=1)
    found.save(tmp_path)
    assert "<b>$" not in found._repr_html_() and "<img" in found._repr_html_()
    assert r"\$x\_1\$ 5\%" in (tmp_path / "table.tex").read_text()
    assert "\n'=<b>" in (tmp_path / "scores.csv").read_text()
    assert "<b>" not in (tmp_path / "verdict.md").read_text().replace(r"\<b\>", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"on": "nrama"}, "no task 'nrama'"),
        ({"on": "narma", "train": 0.5}, "`train` goes with your own data"),
        ({"on": np.sin}, "Give your system as"),
        ({"on": {"map": np.sin}}, "equations.start is null"),
        ({"observation": {"snr": 3}}, "goes with a simulated task"),
        ({"on": "narma", "observation": {"srn": 3}}, "Did you mean 'observation.snr'"),
        ({"on": NOISE[:10]}, "too few rows"),
        ({"on": np.r_[NOISE[:60], np.nan]}, "nan in row 60"),
        ({"on": np.r_[NOISE[:60], np.zeros(40)]}, "test rows are constant"),
        ({"target": NOISE[:7]}, "`target` has 7 rows"),
        ({"target": "y"}, "names the column 'y'"),
        ({"target": {"y": 1}}, "not a dict"),
        ({"target": [[1], [2, 3]]}, "differ in length"),
        ({"target": NOISE[:100], "kind": ""}, "`kind` must be one of"),
        ({"target": NOISE[:100], "independent": np.ones(2)}, "true or false"),
        ({"on": pd.Series(NOISE), "target": pd.Series(NOISE)[::-1]}, "in another order"),
        ({"on": Path("laser.csv")}, "read_series"),
        ({"reservoir": [waves, waves]}, "as a dict"),
        ({"search": {"circuit.qubits": [2, 3]}}, "a size of its own"),
        ({"seeds": [1, 1]}, "different numbers"),
        ({"budget": 0}, "`budget`"),
        ({"search": {"esn.leak": [0.5]}}, "does not read"),
        ({"search": {"freqency": [1]}}, "freqency"),
        ({"reservoir": 3}, "must be a function"),
        ({"reservoir": {"esn": waves}}, "cannot be named 'esn'"),
        ({"reservoir": NOISE[:7]}, "have 7 rows"),
        ({"reservoir": lambda x: x - x.mean()}, "looks ahead"),
        ({"reservoir": lambda x: 1 / 0}, "ZeroDivisionError"),
    ],
)
def test_bad_input_is_refused_in_words(arguments, message):
    with pytest.raises(QrcflowError, match=message):
        compare(**{"reservoir": waves, "on": NOISE[:100]} | QUICK | arguments)
