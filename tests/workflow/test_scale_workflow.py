"""Studies on the back end mps."""

import pytest

from harness import Workdir, by_cell
from planning.plan import Plan
from planning.reading import load
from qrcflow.errors import QrcflowError

STUDY = {"task": "l96", "models": ["qrc"], "set": {"circuit": {"backend": "mps"}}}
METRICS = ["kappa", "kappa_excess", "teacher_mse", "lead1_mse", "effective_rank", "kernel_overlap"]


@pytest.mark.slow
def test_scores_are_those_of_the_state_vector_and_reach_a_thousand_qubits(tmp_path):
    ours = STUDY | {"sizes": [7, 1000], "metrics": METRICS, "plot": "scale"}
    theirs = ours | {"sizes": [7], "set": {"circuit": {"backend": "numba"}}}
    work, scores = Workdir(tmp_path), "results/default/scores/{}.csv"
    config = {"seeds": [3], "studies": {"ours": ours, "theirs": theirs}}
    said = work.run("figures/ours.pdf", scores.format("theirs"), config=config)
    assert all("l96.sizes" in line for line in said.splitlines() if "Warning" in line)
    found, expected = (by_cell(work.rows(scores.format(name))) for name in ("ours", "theirs"))
    assert len(expected) == len(METRICS)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-9)
    large = {key[3]: value for key, value in found.items() if key[0] == "1000"}
    assert large["kappa"] == 1 and 1e-280 < large["kappa_excess"] < 1e-200
    assert 1 < large["effective_rank"] < 45


@pytest.mark.parametrize(
    ("study", "config", "message"),
    [
        ({}, {"circuit": {"layers": 4}}, "1 to 3 layers"),
        ({"models": ["qrc_amplitude"]}, {}, "Use ry, or another back end"),
        ({"models": ["qrc_sampled"]}, {}, "measurement.observables to z or zz"),
        ({}, {"readout": {"scaling": "standard"}}, "none or equal_norm"),
        ({"metrics": ["fit_seconds"]}, {}, "only inner products. Use another back end"),
        ({"models": ["qrc_z"], "metrics": ["kernel_overlap"]}, {}, "exact probabilities"),
        ({"models": ["esn"]}, {}, "more memory than any machine .* esn_limit"),
        ({"set": {}}, {}, "more memory than any machine .* circuit.backend: mps"),
    ],
)
def test_the_plan_refuses_what_mps_cannot_give(study, config, message):
    study = STUDY | {"sizes": [1000], "metrics": ["teacher_mse"]} | study
    scores = Plan(load(config | {"studies": {"mine": study}})).scores("default", "mine")
    with pytest.raises(QrcflowError, match=message):
        for job in scores.walk():
            job.needs()


def test_a_state_vector_that_is_too_large_points_to_mps():
    cell = Plan(load({"l96": {"sizes": [40]}})).study("default", "l96").cells[0][1]
    assert "circuit.backend: mps" in cell.features.needs().advice


def test_a_circuit_beyond_mps_does_not_stop_the_verdict():
    page = Plan(load({"circuit": {"layers": 4}})).verdict("default")
    assert "scale" not in page.settings["figures"] and "scale_tuned" in page.settings["figures"]
    assert "studies.scale is left out. The back end mps takes 1 to 3" in page.messages()[0]
