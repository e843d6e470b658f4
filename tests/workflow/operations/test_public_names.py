"""Names that users rely on. More may come; these must stay."""

import inspect

import pytest
from operating import TINY

import qrcflow
from harness import Workdir
from planning import reading
from qrcflow.core.nested import flatten

KEYS = """
    seeds variant memory_limit_gb data datasets
    circuit.layers circuit.coupling circuit.ring circuit.backend circuit.qubits circuit.order
    circuit.encoding readout.window readout.alpha readout.target
    esn.spectral_radius esn.input_scale esn.leak esn.density
    l96.sizes l96.forcing swe.grid swe.modes swe.correction swe.mode_signs
    variants.published.circuit.coupling dataset.train dataset.horizon
"""
TARGETS = [
    *("paper", "reproduction", "studies", "verdict", "forecast"),
    *(
        f"figures/{variant}{name}.{form}"
        for variant in ("", "published/")
        for name in ("conditioning", "l96_mse", "swe_significance")
        for form in ("pdf", "png", "svg")
    ),
    *(f"results/published/tables/conditioning.{form}" for form in ("tex", "md", "csv")),
    *(
        f"results/published/scores/{study}.csv"
        for study in ("conditioning", "l96", "block_a", "block_b", "sensitivity")
    ),
    "results/reproduction.md",
    *(f"results/data/mine/{name}" for name in ("scores.csv", "forecast.csv", "model.h5")),
]


def leading_parameters(function, count):
    parameters = list(inspect.signature(function).parameters.values())[:count]
    return ", ".join(str(each.replace(annotation=each.empty)) for each in parameters)


def test_library():
    names = ["Forecaster", "QrcflowError", "QuantumReservoir", "diagnose", "read_series"]
    names += ["IsingReservoir", "DissipativeReservoir", "NisqrcReservoir", "capacity", "eigentasks"]
    assert {getattr(qrcflow, name).__name__ for name in qrcflow.__all__} >= set(names)
    assert leading_parameters(qrcflow.QuantumReservoir, 6) == (
        "qubits, seed=0, layers=2, coupling=0.5, ring=False, backend='qsim'"
    )
    assert leading_parameters(qrcflow.QuantumReservoir.probabilities, 2) == "self, angles"
    assert leading_parameters(qrcflow.read_series, 2) == "path, columns=None"
    methods = {"fit", "predict", "score", "forecast", "band", "save", "load"}
    assert methods <= set(dir(qrcflow.Forecaster))


def test_config_keys():
    config = reading.load({})
    assert set(KEYS.split()) - {*config, *flatten(config)} == set()


@pytest.mark.slow
def test_targets(tmp_path):
    (tmp_path / "mine.csv").write_text("1\n2\n")
    entry = {"path": "mine.csv", "columns": ["a"], "train": 0.7, "horizon": 100}
    config = {"datasets": {"mine": entry}}
    options = ("--dry-run", "--logger-qrcflow-full")
    printed = Workdir(tmp_path).run(*TARGETS, *options, base=TINY, config=config)
    assert [name for name in TARGETS if name not in printed] == []


def test_columns_of_the_scores(clean_build):
    row = clean_build.rows("results/default/scores/l96.csv")[0]
    assert list(row) == ["size", "model", "seed", "metric", "value"]
