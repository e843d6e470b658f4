"""Collections, known inputs and runs, through the workflow."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wilcoxon

from harness import Workdir
from qrcflow import Forecaster


@pytest.mark.slow
def test_a_collection_ranks_the_models_across_its_series(tmp_path):
    rng, time = np.random.default_rng(0), np.arange(60)
    waves = {f"s{k}": 3 + np.sin(time / (1 + k / 4)) + rng.normal(0, 0.02, 60) for k in range(8)}
    frame = pd.DataFrame(waves | {"short": waves["s0"]})
    frame.loc[50:, "s1"] = frame.loc[9:, "short"] = np.nan
    frame.to_csv(tmp_path / "many.csv", index=False)
    entry = {"collection": True, "parts": 2, "models": ["linear", "persistence"]}
    entry |= {"train": 40, "horizon": 6, "budget": 4}
    printed = Workdir(tmp_path).run("forecast", config={"data": "many.csv", "dataset": entry})
    assert "linear has the best mean rank, and" in printed and "Left out: 'short'" in printed

    results = tmp_path / "results/data/many/collection"
    scores = pd.read_csv(results / "scores.csv").query("metric == 'smape'")
    smape = scores.pivot(index="series", columns="model", values="value")
    truth = waves["s3"][40:46]
    ahead = Forecaster("linear", budget=4, horizon=6).fit(waves["s3"][:40]).forecast(6)
    assert smape.linear["s3"] == pytest.approx(200 * np.mean(abs(ahead - truth) / (ahead + truth)))
    ranking = pd.read_csv(results / "ranking.csv").set_index("model")
    assert ranking.mean_rank.to_dict() == {"linear": 1, "persistence": 2}
    expected = wilcoxon(smape.linear, smape.persistence).pvalue
    assert ranking.p_holm_against_first["persistence"] == pytest.approx(expected)
    forecast = pd.read_csv(results / "forecast.csv").query("series == 's1'")
    assert forecast.time.tolist() == list(range(50, 56))
    assert np.abs(forecast.forecast - waves["s1"][50:56]).max() < 0.2
    assert (tmp_path / "figures/data/many/collection.pdf").is_file()


@pytest.mark.slow
def test_known_inputs_runs_and_bounds_reach_the_forecast(tmp_path):
    inflow, level = np.random.default_rng(0).uniform(size=90), np.zeros(90)
    for t in range(1, 90):
        level[t] = 0.8 * level[t - 1] * (t % 30 > 0) + inflow[t]
    table = pd.DataFrame({"run": np.repeat(list("abc"), 30), "level": level, "Inflow": inflow})
    table.to_csv(tmp_path / "runs.csv", index=False)
    longer = np.r_[level[60:], level[-1] * 0.8 ** np.arange(1, 11)]
    drained = {
        "level": np.r_[longer, [np.nan] * 3],
        "Inflow": np.r_[inflow[60:], [0] * 10, 1, -9, 1],
    }
    pd.DataFrame(drained).to_csv(tmp_path / "tank.csv", index=False)
    common = {
        "models": ["linear"],
        "exog": "inflow",
        "horizon": 3,
        "budget": 1,
        "tuning_horizon": 2,
    }
    common["settings"] = {"inputs.changes": False}
    datasets = {
        "runs": {"path": "runs.csv", "groups": "run"},
        "tank": {"path": "tank.csv", "bounds": [0, None], "missing_marks": []},
    }
    targets = ["results/data/runs/summary.txt", "results/data/tank/forecast.csv"]
    printed = Workdir(tmp_path).run(*targets, config={"dataset": common, "datasets": datasets})
    assert "held at their last values" in printed
    scores = pd.read_csv(tmp_path / "results/data/runs/scores.csv")
    assert scores.query("metric == 'rollout_nmse'").value.max() < 1e-12
    forecast = pd.read_csv(tmp_path / targets[1])
    np.testing.assert_allclose(forecast.level, [0.8 * longer[-1] + 1, 0, 1], atol=1e-6)
    assert forecast.level_lower.min() == 0


@pytest.mark.slow
def test_runs_too_short_to_diagnose_are_still_backtested(tmp_path):
    decays = np.random.default_rng(0).normal(size=(20, 1)) * 0.8 ** np.arange(7)
    table = pd.DataFrame({"run": np.repeat(np.arange(20), 7), "x": decays.ravel()})
    table.to_csv(tmp_path / "runs.csv", index=False)
    entry = {"groups": "run", "models": ["linear"], "budget": 2, "horizon": 3}
    printed = Workdir(tmp_path).run("forecast", config={"data": "runs.csv", "dataset": entry})
    assert "No diagnosis of linear" in printed
    backtest = pd.read_csv(tmp_path / "results/data/runs/backtest.csv")
    assert backtest.run.nunique() == 20
    np.testing.assert_allclose(backtest.forecast, backtest.truth, atol=1e-6)
