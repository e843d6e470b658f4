"""The verdict's line for a benchmark, on made-up scores."""

import numpy as np
import pytest

from qrcflow.core.settings import Settings
from qrcflow.report.pages.memory_verdict import sections
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import summarize

MODELS = {
    "atoms": {"features": {"kind": "rydberg"}},
    "spins": {"features": {"kind": "rydberg"}, "rydberg": {"classical": True}},
    "line": {"features": {"kind": "identity"}},
}


@pytest.mark.parametrize(("atoms", "winner"), [(0.95, "quantum"), (0.8, "classical")])
def test_classical_spins_are_a_rival_of_the_atoms(atoms, winner):
    rng = np.random.default_rng(0)
    scores = [
        {"size": 8, "model": model, "seed": seed, "metric": "accuracy"}
        | {"value": value + rng.uniform(0, 0.002)}
        for model, value in zip(MODELS, [atoms, 0.9, 0.7], strict=True)
        for seed in range(8)
    ]
    cells = [Cell({"size": 8, "model": m}, Settings(values), {}) for m, values in MODELS.items()]
    study = Study("rydberg", [], scores, summarize(scores, []), [], cells)
    _, table, _ = sections({"rydberg": study}, {"rydberg": "figure.pdf"})
    quantum, classical, found = table.splitlines()[-1].split(" | ")[3:6]
    assert (quantum[:6], classical[:6], found) == ("atoms:", "spins:", winner)
