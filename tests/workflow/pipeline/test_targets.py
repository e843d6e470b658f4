"""Every study and named target, built once on a small overlay."""

import re

import h5py
import numpy as np
import pytest

from defaults import DEFAULTS
from harness import Workdir
from qrcflow import QuantumReservoir

pytestmark = pytest.mark.slow

SHORT = {"spinup": 300, "train_samples": 60, "test_samples": 20}
SIGNALS = "memory", "parity", "narma", "equalisation", "uniform", "digits"
SHORT_SIGNAL = {"washout": 10, "train_samples": 60, "test_samples": 20}


def shortened(study):
    """The first size and the first and last point of each sweep."""
    sweep = {key: [values[0], values[-1]] for key, values in study.get("sweep", {}).items()}
    sweep = {key: values if study["task"] == "l96" else values[:1] for key, values in sweep.items()}
    sizes = {"l96": 4, "henon": 2, "ikeda": 2, "pendulum": 5, "mackey_glass": 1}
    size = sizes.get(DEFAULTS["tasks"][study["task"]]["system"], 3)
    less = {"seeds": [0, 1], "lorenz63": SHORT}
    fixed = {key: value for key, value in less.items() if key in study.get("set", {})}
    return {"sizes": [size], "sweep": sweep, "set": fixed}


CONFIG = {
    "l96": {"sizes": [4]},
    "tasks": {
        name: {task["system"]: SHORT_SIGNAL if task["system"] in SIGNALS else SHORT}
        | ({"capacity": {"samples": 300, "targets": 20}} if "capacity" in task else {})
        | ({"lyapunov": {"duration": 5}} if "lyapunov" in task else {})
        for name, task in DEFAULTS["tasks"].items()
        if task["system"] in task or task["system"] not in ("l96", "swe")
    },
    "studies": {name: shortened(study) for name, study in DEFAULTS["studies"].items()},
    "variants": {"published": {"swe": {"grid": 10}}},
    "lyapunov": {"duration": 5},
    "tuning": {"budget": 2},
    "mlp": {"iterations": 5},
}
QASM = "results/default/qasm/l96/4/qrc_cz/1.qasm"


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    work = Workdir(tmp_path_factory.mktemp("targets"))
    work.run(
        "paper", "studies", "reproduction", QASM, "figures/published/l96_mse.svg", config=CONFIG
    )
    return work


def values(work, study, **wanted):
    rows = work.rows(f"results/default/scores/{study}.csv")
    return [float(row["value"]) for row in rows if wanted.items() <= row.items()]


@pytest.mark.parametrize("study", DEFAULTS["studies"])
def test_each_study_has_scores_a_table_and_a_figure(work, study):
    rows, entry = work.rows(f"results/default/scores/{study}.csv"), DEFAULTS["studies"][study]
    assert list(rows[0])[-5:] == ["size", "model", "seed", "metric", "value"]
    assert {row["model"] for row in rows} >= set(entry["models"])
    assert {row["metric"] for row in rows} == set(entry["metrics"])
    assert not np.isnan(values(work, study)).any()
    assert r"\begin{tabular}" in (work.path / f"results/default/tables/{study}.tex").read_text()
    figure = (work.path / f"figures/{study}.pdf").read_bytes()
    assert b"/FontFile2" in figure
    assert b"/Subtype /Image" not in figure


def test_blind_kappa_has_its_closed_form(work):
    assert values(work, "controls", model="blind", metric="kappa") == pytest.approx(
        [1 + 45 * 5 / 16] * 2
    )


def test_blind_fails_the_scale_free_diagnostic(work):
    assert values(work, "diagnostics_attractor", model="blind", metric="informative") == [0, 0]
    assert min(values(work, "diagnostics_attractor", model="esn", metric="effective_rank")) > 2


def test_sensitivity_computes_features_once_per_layer_count(work):
    rows = work.rows("results/default/scores/sensitivity.csv")
    assert list(rows[0])[:3] == ["layers", "window", "alpha"]
    assert len(rows) == 2**3 * 2 * 2
    names = [path.name for path in (work.path / "results/default/features/l96/4").glob("*layers*")]
    assert sorted(names) == ["qrc+circuit.layers~1.h5", "qrc+circuit.layers~3.h5"]


def test_stored_features_are_those_of_the_library(work):
    with h5py.File(work.path / "results/default/trajectory/l96/4.h5") as file:
        x = file["series"][0]
    angles = 2 * np.pi * (x - x.min(1, keepdims=True)) / (np.ptp(x, 1, keepdims=True) + 1e-8)
    with h5py.File(work.path / "results/default/features/l96/4/qrc.h5") as file:
        stored = file["features"][1]
    expected = QuantumReservoir(4, seed=1, backend="numba").probabilities(angles)
    np.testing.assert_allclose(stored, expected, atol=1e-6)
    assert "cz q[0],q[1];" in (work.path / QASM).read_text()


def test_every_file_explains_itself(work):
    def check(name, item):
        if isinstance(item, h5py.Dataset):
            assert item.attrs["units"]
            assert all(dimension.label for dimension in item.dims)

    for path in (work.path / "results").rglob("*.h5"):
        with h5py.File(path) as file:
            assert {"format_version", "code_version", "code_digest", "settings"} <= set(file.attrs)
            file.visititems(check)


def test_the_verdict_claims_nothing_from_two_seeds(work):
    page = (work.path / "results/default/verdict.md").read_text()
    assert "| The QRC beats the ESN on Lorenz-96 | **not shown** |" in page
    links = re.findall(r"\]\((.+?)\)", page)
    assert len(links) > 25
    assert all((work.path / "results/default" / link).exists() for link in links)


def test_the_reproduction_page_says_what_was_not_run(work):
    page = (work.path / "results/reproduction.md").read_text()
    assert "| 5 | kappa | qrc | 8.80 ± 0.49 | not run | not run |" in page
