"""The benchmarks through Snakemake, against their published values."""

import csv

import pytest

from harness import ROOT, Workdir, by_cell
from qrcflow.report.pages.memory_reproduction import PUBLISHED_ERROR_RATES, standard_errors_apart

BENCHMARKS = "memory", "parity", "narma"
with (ROOT / "workflow/reference/memory.csv").open() as file:
    PUBLISHED = list(csv.DictReader(file))


def scores(work, studies, config):
    paths = [f"results/default/scores/{study}.csv" for study in studies]
    work.run(*paths, config=config)
    return [row for path in paths for row in work.rows(path)]


@pytest.mark.parametrize("seeds", [1, pytest.param(8, marks=pytest.mark.slow)])
def test_memory_parity_and_narma_match_baumann_and_colleagues(tmp_path, seeds):
    chosen = sorted({int(row["seed"]) for row in PUBLISHED})[:seeds]
    studies = {f"{name}_published": {"set": {"seeds": chosen}} for name in BENCHMARKS}
    ours = by_cell(scores(Workdir(tmp_path), studies, {"studies": studies}))
    expected = by_cell(row for row in PUBLISHED if int(row["seed"]) in chosen)
    assert len(expected) == 9 * seeds
    assert ours == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "ratios", [[10], pytest.param(list(PUBLISHED_ERROR_RATES), marks=pytest.mark.slow)]
)
def test_equalisation_agrees_with_hu_and_colleagues(tmp_path, ratios):
    studies = {"equalisation_published": {"sweep": {"equalisation.snr": ratios}}}
    rows = scores(Workdir(tmp_path), studies, {"studies": studies})
    assert len(rows) == len(ratios)
    for row in rows:
        published = PUBLISHED_ERROR_RATES[float(row["snr"])]
        assert standard_errors_apart(float(row["value"]), 10_000, published) < 3


def test_capacities_as_metrics_meet_their_closed_forms(tmp_path):
    """A line of 3 delays; and one qubit replaced by each input, whose outcome is a coin."""
    models = {
        "line": {"features": {"kind": "identity"}, "inputs": {"delays": 3}},
        "coin": {"features": {"kind": "ising"}},
    }
    metrics = ["total_capacity", "linear_capacity", "echo_state", "features_used", "resolved_1e3"]
    study = {"task": "one_input", "sizes": [1], "models": list(models), "metrics": metrics}
    config = {"seeds": [0], "models": models, "studies": {"mine": study}}
    found = {
        (m, k): v
        for (_, m, _, k), v in by_cell(scores(Workdir(tmp_path), ["mine"], config)).items()
    }
    expected = {("line", metric): value for metric, value in zip(metrics, [3, 3, 1], strict=False)}
    coin = [1, 1, 1, 2, 1 + 1 / (1 + 2 / 1000)]
    expected |= {("coin", metric): value for metric, value in zip(metrics, coin, strict=True)}
    assert found == pytest.approx(expected, abs=3e-4)
