"""Verdicts on made-up scores, where the right answer is known."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

from qrcflow.core.settings import Settings
from qrcflow.report.pages import judges, paper_judges, verdict
from qrcflow.report.pages.answer import answer
from qrcflow.report.pages.claims import Claim
from qrcflow.report.stats.contrasts import leaders
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import compare, summarize
from qrcflow.report.stats.sweeps import shots_needed
from qrcflow.report.tables.comparisons import comparison_table


class MadeUp(Study):
    size_symbol = "N"


def study(curves, metric="teacher_mse", swept=None, points=(5, 6, 7), seeds=8):
    """From {model: its value at each point}, with 1 % of noise from seed to seed."""
    rng, keys = np.random.default_rng(1), [swept] if swept else []
    scores = [
        {"size": 5, swept or "size": point, "model": model, "seed": seed}
        | {"metric": "lyapunov" if model == "system" else metric}
        | {"value": value * rng.uniform(0.99, 1.01)}
        for model, curve in curves.items()
        for point, value in zip(points, np.broadcast_to(curve, len(points)), strict=True)
        for seed in range(seeds)
    ]
    tests = compare(scores, keys, [("qrc", "esn")])
    return MadeUp(
        "made_up", keys, scores, summarize(scores, keys), tests, [Cell({}, Settings({}), {})]
    )


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        ([1, 1, 1], "holds"),
        ([1.94, 1.94, 1.94], "holds, by under 5 %"),
        ([1, 1, 3], "holds, with exceptions"),
        ([1, 2, 4], "mixed"),
        ([3, 3, 3], "fails"),
        ([np.inf, 3, 3], "fails"),
        ([2, 2, 2], "not shown"),
    ],
)
def test_verdicts_follow_the_scores(ours, expected):
    assert judges.beats("esn")(study({"qrc": ours, "esn": 2})).verdict == expected


def test_no_bound_is_judged_over_a_sweep_that_may_move_it():
    swept = study({"qrc": 1, "esn": 9}, "kappa", swept="alpha")
    assert Claim("", "s", paper_judges.bounded).decide({"s": swept}).verdict == "not run"


@pytest.mark.parametrize(("seeds", "expected"), [(1, "not shown"), (2, "not shown"), (3, "holds")])
def test_it_takes_three_seeds_to_decide(seeds, expected):
    assert judges.beats("esn")(study({"qrc": 1, "esn": 9}, seeds=seeds)).verdict == expected


def test_a_table_ends_with_one_test_of_the_sweep():
    table = comparison_table(study({"qrc": 1, "esn": 2}, points=range(5, 12)))
    *cells, last = (dict(zip(table.head, line, strict=True)) for line in table.body)
    assert {row["Holm p"] for row in cells} == {"0.055"}
    assert (last["N"], last["who won"]) == ("all", "QRC")


def test_the_strongest_rival_counts_at_each_point():
    made = study({"qrc": 2, "esn": [1, 9, 9], "linear": [99, 1, 1]})
    assert [judges.beats(rival)(made).verdict[:5] for rival in ("esn", "linear")] == [
        "holds",
        "holds",
    ]
    assert judges.beats("esn", "linear")(made).verdict == "fails"


def test_a_winner_needs_a_test():
    made = study({"qrc": [1, 2, 2], "esn": 2, "linear": 9})
    models = ["linear", "esn", "qrc"]
    assert leaders(made, "teacher_mse", models, {"size": 5}) == ["qrc"]
    assert sorted(leaders(made, "teacher_mse", models, {"size": 6})) == ["esn", "qrc"]


def test_flatness_and_oscillation():
    made = study({"qrc": [9, 10, 9], "esn": [1, 3, 1], "blind": 9})
    assert paper_judges.flatter_than("esn")(made).verdict == "holds"
    assert paper_judges.flatter_than("blind")(made).verdict == "fails"
    assert paper_judges.esn_oscillates(made).verdict == "holds"
    assert paper_judges.esn_oscillates(study({"esn": [1, 2, 4]})).verdict == "not shown"


@pytest.mark.parametrize(("kappas", "expected"), [([1, 2, 4], "holds"), ([1, 3, 9], "fails")])
def test_a_factor_of_two(kappas, expected):
    assert paper_judges.kappa_doubles(study({"esn": kappas}, "kappa")).verdict == expected


@pytest.mark.parametrize(("ours", "expected"), [([3, 2, 1], "holds"), ([1, 2, 3], "fails")])
def test_the_sign_change_has_a_direction(ours, expected):
    made = study({"qrc": ours, "esn": 2, "system": [-0.5, 0.5, 1.5]}, swept="forcing")
    low = judges.beats("qrc", model="esn", at=paper_judges.near_stable)
    high = judges.beats("esn", at=paper_judges.strongly_chaotic)
    assert low(made).verdict == high(made).verdict == expected


@pytest.mark.parametrize(("error", "expected"), [(1.05, "fails"), (2, "holds")])
def test_needing_most_directions(error, expected):
    made = study({"qrc": [9, error, 1], "qrc_full": 1}, swept="directions", points=(4, 16, 32))
    assert judges.needs_most_directions(made).verdict == expected


@pytest.mark.parametrize(("share", "crossing"), [(0, 600 / 11), (0.9, 300), (0.97, 600 / 1.3)])
def test_the_shots_needed_are_where_the_errors_cross(share, crossing):
    shots = np.array([10, 100, 1000])
    curves = {"qrc": 600 / shots, "qrc_ideal": 1, "persistence": 11}
    made = study(curves, swept="shots", points=shots.tolist())
    needed = shots_needed(made, 5, "persistence", share)
    assert needed.value == pytest.approx(crossing, rel=0.01)
    assert 0.98 * crossing < needed.low < needed.value < needed.high < 1.02 * crossing


@pytest.mark.parametrize(
    ("errors", "expected", "words"),
    [
        ([0.5, 0.2, 0.1], "holds", "under 10 at"),
        ([9, 3, 2], "not shown", "over 1,000 at"),
        ([0.5, 2, 0.5], "holds", "320 ["),  # A lead counts from where it lasts.
    ],
)
def test_a_crossing_is_not_guessed_beyond_the_sweep(errors, expected, words):
    made = study({"qrc": errors, "linear_tuned": 1}, swept="shots", points=(10, 100, 1000))
    found = judges.survives_shots("linear_tuned")(made)
    assert (found.verdict, words in found.evidence) == (expected, True)


@pytest.mark.parametrize(
    ("ours", "lead"),
    [
        ([1000, 1], "help, and more than"),
        ([200, 2], "help, and so do"),
        ([10, 1], "help, but less than"),
        ([1, 10], "raise the error"),
    ],
)
def test_a_gain_with_size_stands_beside_the_rivals(ours, lead):
    curves = {"qrc_tuned": ours, "esn_tuned": [5, 1], "fourier_tuned": [100, 1]}
    (text,) = answer({"tuned_qubits": study(curves, swept="qubits", points=(5, 10))})
    assert text.startswith(f"**More qubits {lead}")
    assert "5.0 for the ESN and 100 for the Fourier features" in text


@pytest.mark.parametrize(("error", "lead"), [(0.1, "yes"), (10, "no")])
def test_the_answer_is_computed(error, lead):
    (text,) = answer({"controls": study({"qrc": error, "esn": 5, "blind": 10, "persistence": 1})})
    assert text.startswith(f"**At the paper's settings: {lead}.**")


def test_a_case_of_both_tuned_sweeps_counts_once():
    sizes = study({"qrc_tuned": [2, 0.5, 1], "esn_tuned": 1})
    qubits = study({"qrc_tuned": [2, 2], "esn_tuned": 1}, swept="qubits", points=(5, 10))
    noiseless, _ = answer({"tuned_sizes": sizes, "tuned_qubits": qubits})
    assert "up to 10 qubits, one step ahead, it wins 1, ties 1 and loses 2" in noiseless


def test_what_was_not_run_is_said():
    studies = {"l96": study({"qrc": 1})}
    assert Claim("", "l96", judges.beats("esn")).decide(studies).verdict == "not run"
    assert "were not run" in verdict.page("default", studies, {"l96": "l96.pdf"}, "verdict.png")


def test_a_quote_in_the_docs_follows_the_built_page(tmp_path):
    spec = importlib.util.spec_from_file_location(
        "quoted", Path(__file__).parents[2] / "benchmarks" / "quoted.py"
    )
    spec.loader.exec_module(quoted := importlib.util.module_from_spec(spec))
    doc = "Before\n<!-- quote page.md: Two -->\n\n0.98 [1 to 2] `l96`\n\n<!-- end of quote -->\n"
    for built, agrees in [("0.98", True), ("0.97", False)]:
        page = f"# One\n1\n## Two\n\n{built} [1 to 2] [l96](l96.pdf)\n\n## Three\n3\n"
        (tmp_path / "page.md").write_text(page)
        assert (quoted.requoted(doc, tmp_path) == doc) == agrees
