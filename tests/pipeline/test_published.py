"""The `published` variant at full size, against the author's per-seed results."""

import csv

import pytest

from harness import ROOT, Workdir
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
TOLERANCES = {
    "conditioning": 1e-5,
    "l96": 1e-5,
    "block_a": 2e-3,
    "block_b": 2e-3,
    "block_b_additive": 2e-3,
}


def by_cell(rows):
    return {(r["size"], r["model"], r["seed"], r["metric"]): float(r["value"]) for r in rows}


def test_published_matches_every_reference_row(tmp_path):
    work = Workdir(tmp_path)
    targets = [f"results/published/scores/{study}.csv" for study in TOLERANCES]
    work.run(*targets, "results/published/tables/conditioning.md", base={}, config=ADDITIVE)
    for study, tolerance in TOLERANCES.items():
        with (ROOT / "workflow" / "reference" / f"{study}.csv").open() as file:
            reference = by_cell(csv.DictReader(file))
        ours = by_cell(work.rows(f"results/published/scores/{study}.csv"))
        assert len(reference) >= 64
        assert {key: ours[key] for key in reference} == pytest.approx(reference, rel=tolerance)
    log = (tmp_path / "logs/published/features/l96/11/qrc.h5.log").read_text()
    assert f'"backend": "{installed_backend("qsim")}"' in log
    table = (tmp_path / "results/published/tables/conditioning.md").read_text()
    assert "| 5 | 8.80 ± 0.49 | 1,330 ± 240 | 151 |" in table
