"""A study says when its scores mislead, and its author's wishes recompute nothing."""

from importlib import import_module

import h5py
import numpy as np
import pytest

from harness import ROOT, Workdir
from planning import reading
from planning.plan import Plan
from qrcflow.errors import QrcflowError
from scripts.job import Job

TARGETS = "figures/mine.svg", "results/default/tables/mine.md"
FIELD = {"task": "memory", "models": ["ising"], "metrics": ["memory_capacity"]}
FIELD |= {"sweep": {"ising.field": [0.1, 1.0]}}
LINE = {"task": "memory", "models": ["linear"], "metrics": ["memory_capacity"]}
LINE |= {"sweep": {"inputs.delays": [4, 30]}, "set": {"readout": {"staggered": False}}}


def config(study, **more):
    return {"seeds": [0], "studies": {"mine": study | more}}


def built(work, settings):
    """The terminal, the figure, the table, and the table's numbers."""
    printed = work.run(*TARGETS, config=settings, base={})
    texts = [(work.path / name).read_text("utf-8") for name in TARGETS]
    return printed, *texts, work.rows("results/default/tables/mine.csv")


def test_a_false_transition_in_the_field_is_marked_and_its_remedy_removes_it(tmp_path):
    work = Workdir(tmp_path)
    *texts, (weak, strong) = built(work, config(FIELD))
    assert float(weak["mean"]) < 0.2
    assert (weak["checks"], strong["checks"]) == ("washout", "capacity")
    for text in texts:
        assert "state has not settled" in text and "Set memory.washout to 5000" in text
        assert "capacity has not died out" in text and "Raise memory.delays to 50" in text
    assert f"| 0.1 | {float(weak['mean']):.3f} † |" in texts[2]

    remedy = {"memory": {"washout": 5000, "delays": 100}}
    *texts, (settled, longer) = built(work, config(FIELD, set=remedy))
    assert float(settled["mean"]) > 7 and float(longer["mean"]) > float(strong["mean"])
    assert not any("settled" in text or "died out" in text for text in texts)


def test_the_look_of_a_study_redraws_and_recomputes_nothing_else(tmp_path):
    work, table = Workdir(tmp_path), {TARGETS[1][:-2] + end for end in ("md", "tex", "csv")}
    built(work, config(LINE))
    with h5py.File(tmp_path / "results/default/scores/mine.h5") as file:
        # A line of 4 inputs holds the delays 0 to 3, and no others.
        (by_delay,) = file["cells/0/capacity_by_target"]
    np.testing.assert_allclose(by_delay, np.arange(1, 21) <= 3, atol=0.03)

    def rebuilt(**more):
        return work.rebuilt(*TARGETS, config=config(LINE, **more), base={})

    title = "50% of {x} $y$ 'z' <b>"
    wishes = {"figure": {"x": "delay", "title": title, "width": "column", "log_x": True}}
    assert rebuilt(**wishes) == {TARGETS[0]}
    assert "50% of {x} $y$ 'z' &lt;b&gt;" in (tmp_path / TARGETS[0]).read_text("utf-8")
    wishes |= {"table": {"columns": "inputs.delays"}}
    assert rebuilt(**wishes) == table
    assert rebuilt(**wishes, labels={"inputs.delays": "taps"}) == {TARGETS[0], *table}
    assert (tmp_path / TARGETS[1]).read_text("utf-8").startswith("| taps = 4 | taps = 30 |")


def test_an_edge_and_diverging_loops_are_marked_unless_accepted(tmp_path):
    """Every α is too large for one model, and the other fits degree 7 to a dozen samples."""
    ridge = {"window": 1, "target": "state", "alphas": None, "alpha": 1e-9}
    models = {
        "shrunk": {"features": {"kind": "identity"}, "search": {"readout.alpha": [1e3, 1e4, 1e5]}},
        "wild": {"features": {"kind": "polynomial"}, "polynomial": {"degree": 7}},
    }
    study = {"task": "henon", "models": list(models), "metrics": ["teacher_mse", "rollout_mse"]}
    study["set"] = {"readout": ridge, "henon": {"train_samples": 12}}
    work = Workdir(tmp_path)
    *texts, (step, loop) = built(work, config(study) | {"models": models})
    assert (step["checks"], step["against_checks"]) == ("search", "")
    assert loop["against_checks"] == "divergence"
    for text in texts:
        assert "Add smaller values of readout.alpha" in text and "loops diverge" in text
    accepting = config(study, accept=["search", "divergence"]) | {"models": models}
    printed, figure, table, _ = built(work, accepting)
    assert "in studies.mine," not in printed and not set("§¶") & set(figure + table)
    assert "The study accepts that closed loops diverge (wild)" in table


@pytest.mark.parametrize(
    ("wishes", "message"),
    [
        ({"figure": {"x": "feild"}}, "figure.x names 'feild'; this study has field, size, model"),
        ({"figure": {"x": "ising.field", "colour": "field"}}, "names field twice"),
        ({"figure": {"color": "size"}}, "Did you mean 'studies.mine.figure.colour'"),
        ({"figure": {"width": 2}}, "must be one of column, page, or a number, at least 2.5"),
        ({"figure": {"log_y": True}, "plot": "capacity"}, "Set studies.mine.plot to metrics"),
        ({"labels": {"esn": "ESN"}}, "labels names 'esn'"),
        ({"accept": ["all"]}, "one of washout, capacity, search, divergence"),
    ],
)
def test_a_wish_that_cannot_be_met_is_refused(wishes, message):
    with pytest.raises(QrcflowError, match=message):
        Plan(reading.load(config(FIELD, **wishes))).figure("mine", "pdf")


def test_scores_from_before_the_checks_still_give_a_table_and_a_figure(tmp_path):
    folder = ROOT / "tests/workflow/operations/stored/1/results/default"
    inputs = {kind: [folder / kind / "stored.h5"] for kind in ("scores", "statistics")}
    prints = {}
    for kind, (path,) in inputs.items():
        with h5py.File(path) as file:
            prints[kind] = [file.attrs["fingerprint"]]
    settings = {"plot": "qrcflow.report.plots.studies.metrics", "figure": {}}
    recipe = {"settings": settings, "input_fingerprints": prints}
    for script, output in ("table", tmp_path / "old.md"), ("figure", tmp_path / "old.svg"):
        import_module(f"scripts.{script}").main(Job(script, inputs, [output], recipe))
        assert "teacher-forced test" in output.read_text("utf-8")
