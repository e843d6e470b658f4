"""The realistic studies' verdict and figures, on made-up scores."""

import re
from itertools import product

import numpy as np
import pytest

from defaults import settings
from qrcflow.metrics import Predictions
from qrcflow.metrics.loops import loop_nmse
from qrcflow.report.pages import verdict
from qrcflow.report.pages.answer import answer
from qrcflow.report.plots.realistic import learning, realistic
from qrcflow.report.stats.realistic import family
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import summarize

POINTS = list(product([1, 5], [None, 20.0]))  # horizon and snr


def study(circuit, name="realistic_mine"):
    """The circuit's error at each point. The ESN has 1 in loops, and Fourier 1 one step ahead."""
    rng, scores, cells = np.random.default_rng(1), [], []
    for (horizon, snr), own in zip(POINTS, circuit, strict=True):
        # The score that it was not tuned for must decide nothing.
        ours = (own, 50) if horizon == 1 else (50, own)
        errors = {"qrc_realistic": ours, "esn_realistic": (9, 1), "fourier_realistic": (1, 9)}
        for model, pair in errors.items():
            labels = {"horizon": horizon, "snr": snr, "size": 2, "model": model}
            given = {"tuning__horizon": horizon, "observation__snr": snr, "circuit__qubits": 6}
            cells.append(Cell(labels, settings(model, system="ikeda", size=2, **given), {}))
            scores += [
                labels | {"seed": seed, "metric": metric, "value": value * rng.uniform(0.99, 1.01)}
                for metric, value in zip(("nmse", "loop_nmse"), pair, strict=True)
                for seed in range(8)
            ]
    swept = ["horizon", "snr"]
    return Study(name, swept, scores, summarize(scores, swept), [], cells)


def test_each_job_has_its_own_score_and_its_own_best_rival():
    found = family([study([0.5, 1, 4, 0.5])], "realistic")
    assert [(each.job, each.snr, each.rival, each.test.sign) for each in found] == [
        ("one step ahead", None, "fourier_realistic", -1),
        ("one step ahead", 20, "fourier_realistic", 0),
        ("in closed loop", None, "esn_realistic", 1),
        ("in closed loop", 20, "esn_realistic", -1),
    ]


@pytest.mark.parametrize(
    ("step", "loop", "lead"),
    [
        (0.5, 0.5, "beats the"),
        (1, 0.5, "beats or ties with"),
        (1, 1, "cannot be told from"),
        (1, 2, "never beats"),
        (2, 2, "loses to"),
        (0.5, 2, "sometimes beats and sometimes loses to"),
    ],
)
def test_the_answer_leads_with_the_noisy_cases(step, loop, lead):
    noisy, noiseless = answer({"realistic_mine": study([3, step, 3, loop])})
    assert noisy.startswith(f"**On noisy series, the quantum reservoir (QRC) {lead}")
    assert "20 dB, 1,000 training samples" in noisy
    assert "It wins 0, ties 0 and loses 2 of 2 cases, with 3.0 times the error." in noiseless


def test_the_page_and_the_map_show_each_case():
    made = study([0.5, 1, 5, 0.5])
    page = verdict.page("default", {made.name: made}, {"realistic": "map.png"}, "verdict.png")
    assert re.search(
        r"\| Ikeda map \| no noise \| ESN \| (1\.00|0\.99\d) \| loses: (5\.0|4\.9)", page
    )
    assert "error by 10 without noise and 100 at 20 dB" in page
    words = [text.get_text() for axes in realistic.draw(made).axes for text in axes.texts]
    outcomes = [word for word in words if word in ("wins", "ties", "loses")]
    assert outcomes == ["wins", "ties", "loses", "wins"]


@pytest.mark.parametrize("figure", [realistic, learning])
def test_a_figure_without_a_contest_says_so(figure):
    assert "No study has" in figure.draw(study([1] * 4, "other")).axes[0].get_title()


def test_a_diverged_loop_counts_as_one_that_has_lost_the_truth():
    truth = np.array([[1.0], [-1], [1], [-1]])
    loops = np.array([[[1.1], [-1.1]], [[1], [np.nan]]])
    starts, one = np.array([0, 2]), np.ones(1)
    found = Predictions(truth, truth, loops, starts, np.zeros(2), np.ones(2), one, np.arange(1))
    assert loop_nmse(found) == pytest.approx(np.sqrt(0.01 * (0 + 2) / 2))
