"""The example of docs/your-data.md, built once and then changed, and a file given by itself."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import gmean

from harness import ROOT, Workdir
from qrcflow import Forecaster, read_series
from qrcflow.core.nested import overlay

PAGE = (ROOT / "docs/your-data.md").read_text(encoding="utf-8")
EXAMPLE, RESERVOIR = (
    re.search(f"```{kind}\n(.*?)```", PAGE, re.S)[1] for kind in ("yaml", "python")
)
CONFIG = overlay(yaml.safe_load(EXAMPLE), {"dataset": {"budget": 3}})
MODELS = ["qrc", "esn", "linear", "analogues", "persistence"]
RESULTS = "results/data/river"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = Workdir(tmp_path_factory.mktemp("mes données"))
    flow = 40 + 9 * np.sin(np.arange(200) / 3) + np.random.default_rng(0).normal(0, 0.3, 200)
    np.savetxt(folder.path / "counts.csv", np.c_[flow, np.roll(flow, 1)] / 100, delimiter=",")
    flow[70] = np.nan
    days = pd.date_range("2024-01-01", periods=200, name="day")
    pd.DataFrame({"flow": flow, "rain": flow[::-1]}, days).to_csv(folder.path / "river.csv")
    (folder.path / "my_reservoir.py").write_text(RESERVOIR)
    return folder, folder.run("forecast", config=CONFIG)


def planned(folder, config=CONFIG):
    printed = folder.run("forecast", "--dry-run", "--logger-qrcflow-full", config=config)
    return set(re.findall(rf"output: {RESULTS}/([\w/.]+)", printed))


def test_the_scores_and_the_printed_winner_agree_with_the_library(built):
    folder, printed = built
    scores = pd.read_csv(folder.path / RESULTS / "scores.csv")
    nmse = scores[scores.metric == "nmse"].set_index(["model", "seed"]).value
    means = nmse.groupby("model").mean()
    assert set(means.index) == {*MODELS, "custom", "measured"}
    best = means.idxmin()
    assert re.search(
        f"One step ahead, ({best} won|no clear winner: the test cannot tell {best})", printed
    )
    assert len(nmse["persistence"]) == 1 < len(nmse["qrc"])
    assert (means.drop("persistence") < means["persistence"] / 2).all()

    frame = read_series(folder.path / "river.csv", ["flow"], missing="fill")
    flow = frame["flow"].to_numpy()
    assert nmse["persistence", 0] == pytest.approx(
        np.mean(np.diff(flow[149:]) ** 2) / flow[150:].var()
    )
    model = Forecaster(budget=3, settings={"circuit.qubits": 5}, horizon=24).fit(flow[:150])
    assert nmse["qrc", 0] == pytest.approx(1 - model.score(flow[150:]))
    summary = (folder.path / RESULTS / "summary.txt").read_text(encoding="utf-8")
    assert summary in printed and all(note in summary for note in frame.attrs["notes"])


def test_the_saved_model_gives_the_forecast_on_the_files_time_axis(built):
    path = built[0].path / RESULTS
    table = pd.read_csv(path / "forecast.csv", float_precision="round_trip")
    assert list(table) == ["day", "flow", "flow_lower", "flow_upper"]
    assert table.day[0] == "2024-07-19"
    assert table.flow.tolist() == Forecaster.load(path / "model.h5").forecast(24).flow.tolist()
    assert np.abs(table.flow - 40 - 9 * np.sin(np.arange(200, 224) / 3)).max() < 3
    assert ((table.flow_lower < table.flow) & (table.flow < table.flow_upper)).all()


def test_the_model_that_leads_the_backtest_forecasts_and_its_table_is_the_librarys(built):
    path = built[0].path / RESULTS
    scores = pd.read_csv(path / "scores.csv").query("model in @MODELS")
    errors = scores.query("metric == 'rollout_nmse'").groupby("model").value.agg(gmean)
    saved = Forecaster.load(path / "model.h5")
    assert saved.model == errors.idxmin()
    assert f"by {saved.model}, which had the lowest error in the backtest" in built[1]
    assert "No model beats" not in built[1] and "diverged" not in built[1]

    table = pd.read_csv(path / "backtest.csv", parse_dates=["origin"])
    flow = read_series(built[0].path / "river.csv", ["flow"], missing="fill")
    settings = {"circuit.qubits": 5} if saved.model in ("qrc", "esn") else None
    again = Forecaster(saved.model, budget=3, settings=settings, horizon=24)
    pd.testing.assert_frame_equal(
        table, again.backtest(flow, 24, table.origin.unique()), check_dtype=False
    )
    own = scores[(scores.model == saved.model) & (scores.seed == 0)].set_index("metric").value
    assert own.coverage == pytest.approx(table.truth.between(table.lower, table.upper).mean())
    squares = (table.forecast - table.truth) ** 2
    assert own.rollout_nmse == pytest.approx(squares.mean() / flow.flow[150:].var(ddof=0))


def test_the_summary_says_when_loops_diverge_and_nothing_beats_the_mean(tmp_path):
    swings = np.sin(np.arange(100)) * np.r_[1.1 ** np.arange(70), np.full(30, 300)]
    np.savetxt(tmp_path / "swings.csv", swings)
    config = {"data": "swings.csv", "dataset": {"models": ["linear"], "budget": 3}}
    printed = Workdir(tmp_path).run("results/data/swings/summary.txt", config=config)
    assert re.search("Loops diverged.* of linear's", printed)
    assert "No model beats the mean" in printed


@pytest.mark.slow
def test_only_what_a_change_affects_is_planned_again(built, tmp_path):
    folder = Workdir(shutil.copytree(built[0].path, tmp_path / "copy"))
    longer = planned(folder, overlay(CONFIG, {"datasets": {"river": {"horizon": 30}}}))
    assert {"forecast.h5", "tuning/qrc.h5"} <= longer
    wider = planned(folder, overlay(CONFIG, {"datasets": {"river": {"level": 0.95}}}))
    assert wider == {"forecast.h5", "scores.csv"}
    (folder.path / "my_reservoir.py").write_text(RESERVOIR.replace("20", "21"))
    assert planned(folder) == {"tuning/custom.h5", "evaluation/custom.h5", "scores.csv"}
    river = folder.path / "river.csv"
    river.write_text(river.read_text().replace(",4", ",5", 1))
    assert {"series.h5", "tuning/qrc.h5", "model.h5"} <= planned(folder)


@pytest.mark.slow
def test_odd_names_stay_text_and_test_rows_choose_nothing(tmp_path):
    folder, names = Workdir(tmp_path), ["=A1", "$x_1$", "50% <b>"]
    values = np.sin(np.arange(80)[:, None] / [2, 3, 5]) + np.random.default_rng(0).normal(
        0, 0.1, (80, 3)
    )
    values[56:] *= 7
    pd.DataFrame(values, columns=names).to_csv(tmp_path / "trajectory.csv", index=False)
    folder.run(
        "forecast", "--config", "data=trajectory.csv", "dataset={models: [linear], horizon: 1}"
    )
    header = list(folder.rows("results/data/trajectory/forecast.csv")[0])
    assert header[1::3] == ["'=A1", *names[1:]]
    drawn = (tmp_path / "figures/data/trajectory/forecast.svg").read_text(encoding="utf-8")
    assert "$x_1$" in drawn and "50% &lt;b&gt;" in drawn
    saved = Forecaster.load(tmp_path / "results/data/trajectory/model.h5")
    assert saved.settings_ == Forecaster("linear", horizon=1).fit(values[:56]).settings_


def test_too_few_rows_end_the_run_with_their_cause(tmp_path):
    (tmp_path / "short.csv").write_text("y\n" + "1\n5\n" * 5)
    printed = Workdir(tmp_path).run("forecast", "--config", "data=short.csv", ok=False)
    assert "short.csv: too few rows. Of 10" in printed.splitlines()[-1]


def test_nothing_beats_persistence_on_a_random_walk(tmp_path):
    np.savetxt(tmp_path / "walk.csv", np.random.default_rng(1).normal(size=120).cumsum())
    config = {"data": "walk.csv", "dataset": {"models": ["linear", "persistence"]}}
    printed = Workdir(tmp_path).run("results/data/walk/summary.txt", config=config, base={})
    assert "One step ahead, no clear winner" in printed


@pytest.mark.slow
def test_the_saved_model_is_the_scored_one_whatever_its_kind_is_named_after(tmp_path):
    # Only with the test rows does the series lie about 0, which would widen a new search.
    values = np.sin(np.arange(150) / 3) + np.r_[np.full(100, 0.8), np.full(50, -1.0)]
    np.savetxt(tmp_path / "wave.csv", values)
    models = {"mine": {"features": {"kind": "fourier"}}, "fourier": {"features": {"kind": "esn"}}}
    for name in models:
        config = {"data": "wave.csv", "models": models}
        config["dataset"] = {"models": [name], "train": 100, "budget": 6}
        Workdir(tmp_path).run("results/data/wave/model.h5", config=config)
        saved = Forecaster.load(tmp_path / "results/data/wave/model.h5")
        kind = models[name]["features"]["kind"]
        assert saved.model == kind
        assert saved.settings_ == Forecaster(kind, budget=6, horizon=20).fit(values[:100]).settings_
