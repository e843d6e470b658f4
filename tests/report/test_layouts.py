"""A study's figure and table, as its author asks for them."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrcflow.core.settings import Settings
from qrcflow.errors import QrcflowError
from qrcflow.report.layout import FigureLayout, TableLayout
from qrcflow.report.plots.finishing import finish
from qrcflow.report.plots.studies.metrics import draw
from qrcflow.report.stats.contrasts import contrast
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import compare, summarize
from qrcflow.report.tables.formats import TextTable, latex_tables, markdown_tables
from qrcflow.report.tables.numbers import SUPERSCRIPTS, rounded_beside, spread
from qrcflow.report.tables.studies import tables

GAINS, MODELS = [0.1, 1.0, 30.0], {"qrc": 1, "esn": 100}
SCORES = [
    {"gain": gain, "size": size, "model": model, "seed": seed, "metric": "teacher_mse"}
    | {"value": gain * size * MODELS[model] * (0.9, 1.1)[seed]}
    for gain, size, model, seed in product(GAINS, [4, 5], MODELS, [0, 1])
]
CAUTION = {"check": "washout", "finding": "slow", "remedy": "Set it", "severity": 1, "value": 50}
CAUTION |= {"metrics": ["teacher_mse"], "accepted": False}
CELL = Cell({"gain": 1.0, "size": 5, "model": "esn"}, Settings({"size": 5}), {}, [CAUTION])
STUDY = Study(
    "mine",
    ["gain"],
    SCORES,
    summarize(SCORES, ["gain"]),
    compare(SCORES, ["gain"], [list(MODELS)]),
    [CELL],
)


def drawn(labels=(), **layout):
    study = replace(STUDY, figure=FigureLayout(**layout), labels=dict(labels))
    finish(figure := draw(study), [study], is_own=True)
    figure.draw_without_rendering()
    return figure


def test_the_axis_colours_and_panels_hold_the_right_means():
    figure = drawn(x="gain", colour="size", panels=["model"], log_x=True, log_y=False)
    assert [axes.get_title() for axes in figure.axes] == ["QRC", "ESN"]
    for axes, factor in zip(figure.axes, MODELS.values(), strict=True):
        assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")
        (line,) = (line for line in axes.lines if line.get_label() == "N = 5")
        assert line.get_xdata() == pytest.approx(GAINS)
        assert line.get_ydata() == pytest.approx([5 * factor * gain for gain in GAINS])
    (mark,) = (text for axes in figure.axes for text in axes.texts)
    assert (mark.get_text(), mark.xy) == ("†", pytest.approx((1, 500)))


def test_a_narrow_figure_keeps_its_size_and_its_parts_apart():
    labels = {"qrc": "_mine $x^$", "gain": r"\gain"}
    figure = drawn(labels, title="A long title, " * 8, width="column", height=5.0)
    assert list(figure.get_size_inches()) == [3.5, 5.0]
    title, note = (text.get_window_extent() for text in figure.texts)
    (legend,) = figure.legends
    assert note.y1 <= legend.get_window_extent().y0
    assert legend.get_window_extent().y1 <= figure.axes[-1].get_tightbbox().y0
    assert min(title.x0, note.y0) >= 0 and max(title.x1, note.x1) <= figure.bbox.x1
    assert legend.texts[0].get_text().endswith("_mine $x^$")
    assert figure.axes[-1].get_xlabel() == r"\gain"


def test_a_log_axis_refuses_what_is_no_positive_number():
    with pytest.raises(QrcflowError, match="no place for model = qrc"):
        drawn(x="model", log_x=True)


def test_a_table_is_pivoted_and_states_what_is_constant_once():
    scores, _ = tables(STUDY)
    assert scores.head == ["gain", "N", "QRC", "ESN"]
    assert scores.body[3] == ["1", "5", "5.00 ± 0.50", "500 ± 50 †"]
    assert scores.notes == [
        "Mean ± standard deviation over 2 seeds: teacher-forced test MSE.",
        "† The state has not settled. ESN at N = 5, gain = 1: slow. Set it to 50.",
    ]
    (turned,) = tables(replace(STUDY, table=TableLayout("gain", False), labels={"gain": "g"}))
    assert turned.head == ["N", "model", "g = 0.1", "g = 1", "g = 30"]
    assert turned.body[3] == ["5", "ESN", "50.0 ± 5.0", "500 ± 50 †", "15,000 ± 1,500"]


@pytest.mark.parametrize(
    ("mean", "std", "text"),
    [
        (1.39, 1.4, "1.4 ± 1.4"),
        (1333.0, 238.0, "1,330 ± 240"),
        (-0.002, 0.996, "0.0 ± 1.0"),
        (-1.2345e-5, 3.1e-7, "(−1.234 ± 0.031) × 10⁻⁵"),
        (20.0, 1e-15, "20.0"),
        (0.0, 0.0, "0"),
    ],
)
def test_a_value_and_its_spread(mean, std, text):
    assert spread({"mean": mean, "std": std, "diverged": 0}) == text


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.floats(-290, 300), st.floats(-6, 3))
def test_both_are_rounded_to_the_same_place(size, share):
    mean, std = 10**size, 10 ** (size + share)
    plain = {code: old for old, new in SUPERSCRIPTS.items() for code in [new]}
    text = spread({"mean": mean, "std": std, "diverged": 0}).replace(",", "").translate(plain)
    *shown, power = re.fullmatch(r"\(?(\S+) ± ([\d.]+)(?:\) × 10(.+))?", text).groups()
    first, second = map(Decimal, shown)
    assert first.as_tuple().exponent == second.as_tuple().exponent
    for value, number in (mean, first), (std, second):
        assert abs(float(number.scaleb(int(power or 0))) - value) <= 0.051 * std


def test_rounding_hides_no_side_of_a_threshold():
    assert (rounded_beside(0.04997, 0.05, 2), rounded_beside(1.0004, 1)) == ("0.04997", "1.0004")


def test_notes_and_greek_stay_text():
    table = TextTable(["λ × 10⁻⁵"], [["†"]], ["# 5% <b>", "1. first"])
    assert markdown_tables([table]).endswith("\n\\# 5% \\<b\\>\n\n1\\. first\n")
    latex = latex_tables([table])
    assert r"$\lambda$ $\times$ 10$^{-5}$" in latex and r"\# 5\% " in latex and latex.isascii()


@pytest.mark.parametrize("metric", ["error_rate", "accuracy"])
def test_a_seed_without_a_mistake_counts_half_of_one(metric):
    wrong = {"qrc": [0, 1, 0, 1, 0, 1], "esn": [50] * 6}  # of 500
    scores = [
        {"size": 4, "model": model, "seed": seed, "metric": metric}
        | {"value": count / 500 if metric == "error_rate" else 1 - count / 500}
        for model in wrong
        for seed, count in enumerate(wrong[model])
    ]
    given = Settings({"system": "equalisation", "size": 4, "equalisation": {"test_samples": 500}})
    cells = [Cell({"size": 4, "model": model}, given, {}) for model in wrong]
    study = Study("mine", [], scores, summarize(scores, []), [], cells)
    ratio = contrast(study, metric, "qrc", ["esn"], [{"size": 4}]).test.ratio
    assert ratio.value == pytest.approx(0.5**0.5 / 50) and 0.005 < ratio.low < ratio.high < 0.03


def test_a_physicists_symbols_are_spelt_for_pdflatex():
    latex = latex_tables([TextTable(["ħ ≈ T₂ → θ\u0307 x\u0302ₜ₊₁"], [])])
    assert r"$\hbar$ $\approx$ T$_{2}$ $\to$ $\dot{\theta}$ $\hat{x}$$_{t+1}$" in latex


def swept(column, values, **given):
    scores = [
        {column: value, "size": 3, "model": "qrc", "seed": 0, "metric": "teacher_mse", "value": 1.0}
        for value in values
    ]
    cells = [
        Cell({column: values[0], "size": 3, "model": "qrc"}, Settings({"size": 3} | given), {})
    ]
    return Study("mine", [column], scores, summarize(scores, [column]), [], cells)


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("field", [0.5, 1.0000001, 1.0000002], ["0.5", "1.0000001", "1.0000002"]),
        ("snr", [None, 20.0], ["∞", "20"]),
        ("variables", [None, "0"], ["all", "0"]),
    ],
)
def test_each_swept_value_has_a_row_that_says_what_it_is(column, values, words):
    assert [line[0] for line in tables(swept(column, values))[0].body] == words


def test_the_figure_and_the_table_state_a_fixed_observation():
    study = swept("gain", GAINS, observation={"snr": 20.0, "variables": [1]})
    assert "(variable 1 only, 20 dB)" in draw(study).get_suptitle()
    assert "(variable 1 only, 20 dB)" in tables(study)[0].notes[1]


def test_a_log_axis_shows_a_single_value():
    study = replace(swept("gain", GAINS), figure=FigureLayout(colour="gain", log_x=True))
    low, high = draw(study).axes[0].get_xlim()
    assert low < 2.9 and high > 3.1
