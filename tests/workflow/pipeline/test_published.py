"""The `published` variant at full size, against the author's per-seed results."""

import csv

import pytest

from harness import ROOT, Workdir, by_cell
from qrcflow.simulators.installed import installed_backend

ADDITIVE = {
    "studies": {
        "block_b_additive": {
            "task": "swe",
            "set": {"readout": {"target": "residual"}, "swe": {"correction": "additive"}},
            "models": ["qrc", "esn", "physics"],
            "metrics": ["lead1_mse", "rollout_mse"],
        }
    }
}


def assert_matches(work, studies, tolerance, *other_targets):
    targets = [f"results/published/scores/{study}.csv" for study in studies]
    work.run(*targets, *other_targets, base={}, config=ADDITIVE)
    for study in studies:
        with (ROOT / "workflow" / "reference" / f"{study}.csv").open() as file:
            reference = by_cell(csv.DictReader(file))
        ours = by_cell(work.rows(f"results/published/scores/{study}.csv"))
        assert len(reference) >= 64
        assert {key: ours[key] for key in reference} == pytest.approx(reference, rel=tolerance)


def test_lorenz96_matches_every_reference_row(tmp_path):
    table = "results/published/tables/conditioning.md"
    assert_matches(Workdir(tmp_path), ["conditioning", "l96"], 1e-5, table)
    log = (tmp_path / "logs/published/features/l96/11/qrc.h5.log").read_text()
    assert f'"backend": "{installed_backend("qsim")}"' in log
    assert "| 5 | 8.80 ± 0.49 | 1,330 ± 240 | 151 |" in (tmp_path / table).read_text()


@pytest.mark.slow
def test_shallow_water_matches_every_reference_row(tmp_path):
    assert_matches(Workdir(tmp_path), ["block_a", "block_b", "block_b_additive"], 2e-3)
