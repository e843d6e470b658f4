import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qrcflow.core.settings import Settings
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import compare, summarize
from qrcflow.report.tables.formats import csv_text, latex_text, markdown_text
from qrcflow.report.tables.numbers import rounded
from qrcflow.report.tables.studies import tables
from qrcflow.stats import paired

quick = settings(max_examples=40, deadline=None, derandomize=True)
RATIO = "ratio [95 % interval]"


def study(cells, metric="teacher_mse", swept=None):
    """From {point: {model: values by seed}}, comparing the first model with the others."""
    keys = [swept] if swept else []
    scores = [
        {"size": 5, swept or "size": point, "model": model, "seed": seed}
        | {"metric": metric, "value": float(value)}
        for point, models in cells.items()
        for model, values in models.items()
        for seed, value in enumerate(values)
    ]
    first, *others = next(iter(cells.values()))
    tests = compare(scores, keys, [(first, other) for other in others])
    cell = Cell({"model": first}, Settings(), {})
    return Study("test", keys, scores, summarize(scores, keys), tests, [cell])


def shown(qrc, esn):
    """The comparison's row, with the first model's score."""
    scores, compared = tables(study({5: {"qrc": qrc, "esn": esn}}))
    return dict(zip(compared.head, compared.body[0], strict=True)) | {"score": scores.body[0][1]}


@quick
@given(st.integers(2, 25), st.integers(0, 999))
def test_wilcoxon_matches_scipy(count, seed):
    differences = np.random.default_rng(seed).normal(0.3, 1, count)
    expected = stats.wilcoxon(differences, method="exact").pvalue
    assert paired.wilcoxon(differences) == pytest.approx(expected, rel=1e-12)


@settings(quick, max_examples=15)
@given(st.lists(st.sampled_from([-2.0, -1, 1, 2, 3]), min_size=2, max_size=7))
def test_wilcoxon_with_ties_matches_all_permutations(differences):
    expected = stats.wilcoxon(differences, method=stats.PermutationMethod(n_resamples=2**8)).pvalue
    assert paired.wilcoxon(np.array([0, *differences])) == pytest.approx(expected)


def test_rounding_breaks_no_tie():
    first, second = [46, 47, 10, 57, 29, 46, 11, 59], [48, 52, 11, 62, 29, 47, 10, 60]
    for unit in (1, 1e-3, 1 / 7):
        gaps = paired.differences(unit * np.array(first), unit * np.array(second))
        assert paired.wilcoxon(gaps) == 10 / 128


def test_copies_of_one_run_are_no_samples():
    row = shown([0.3114] * 8, [0.3116] * 8)
    assert row == {"against": "ESN", RATIO: "1.00", "who won": "cannot tell", "score": "0.311"}


def test_holm():
    np.testing.assert_allclose(
        paired.holm(np.array([0.04, 0.01, 0.03, 0.6])), [0.09, 0.04, 0.09, 0.6]
    )


@quick
@given(st.integers(6, 14), st.integers(0, 999))
def test_scipy_rejects_just_beyond_each_end_of_an_effect(count, seed):
    first, second = np.random.default_rng(seed).lognormal(0, 1, (2, count))
    difference, ratio = paired.effect_sizes(first, second)
    for effect, rest in (
        (difference, lambda d: first - second - d),
        (ratio, lambda r: first - r * second),
    ):
        for end, outwards in (effect.low, -1e-9), (effect.high, 1e-9):
            inside, outside = (stats.wilcoxon(rest(end + k * outwards)).pvalue for k in (-1, 1))
            assert outside < 0.05 <= inside


@settings(quick, max_examples=150)
@given(st.integers(1, 12), st.integers(0, 9999), st.booleans())
def test_an_interval_and_its_p_never_disagree(count, seed, has_ties):
    rng = np.random.default_rng(seed)
    ours, theirs = rng.lognormal([[0], [rng.uniform(0, 1.5)]], 0.5, (2, count))
    if has_ties:
        ours, theirs = np.ceil(2 * ours), np.ceil(2 * theirs)
    (row,) = study({5: {"qrc": ours, "esn": theirs}}).comparisons
    for name, null in ("difference", 0), ("ratio", 1):
        if not np.isnan(low := row[f"{name}_low"]):
            assert (row["p"] >= 0.05) == (low <= null <= row[f"{name}_high"])
    assert has_ties or np.isnan(row["ratio_low"]) == (count < 6)
    if text := (line := shown(ours, theirs)).get("p"):
        low, high = map(float, re.search(r"\[(.*), (.*)]", line[RATIO]).groups())
        assert (float(text) >= 0.05) == (low <= 1 <= high)


def test_three_seeds_get_the_rules_interval_and_no_p():
    row = shown([1, 1.1, 1.3], [2, 2.4, 2.5])
    logs = np.log([1 / 2, 1.1 / 2.4, 1.3 / 2.5])
    low, high = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
    assert row[RATIO].endswith(f"[{low:.3f}, {high:.3f}]")
    assert (row["who won"], "p" in row) == ("QRC", False)


def test_ties():
    row = shown([1, 2, 3], [1, 2, 3])
    assert (row["won–tied–lost"], row["who won"]) == ("0–3–0", "cannot tell")


def test_one_seed():
    row = shown([1], [2])
    assert (row["score"], row[RATIO], row["who won"]) == ("1.00", "0.500", "cannot tell")


def test_a_diverged_seed_loses_and_two_tie():
    row = shown([np.inf, np.inf, 1], [np.inf, 2, 2])
    assert (row["score"], row["won–tied–lost"]) == ("diverged in 2 of 3", "1–1–1")
    assert row[RATIO] == "n/a"


def test_the_audit_flags_a_mean_that_most_seeds_contradict():
    row = shown([1, 1, 1, 50], [2, 2, 2, 2])
    assert row["note"] == "audit: most seeds favour QRC"
    assert "note" not in shown([1, 1, 1, 3], [2, 2, 2, 2])


def test_more_skill_wins():
    (row,) = study({5: {"qrc": [0.5, 0.6], "esn": [-1, 0.1]}}, "skill_over_blind").comparisons
    assert (row["winner"], row["wins"], row["difference"]) == ("qrc", 2, 1.0)


def test_text_stays_text():
    rows = [{"name": text} for text in ("=A1", "$x_1$", "50% <b>|")]
    assert csv_text(rows).split("\n")[1] == "'=A1"
    assert markdown_text(rows).split("\n")[3:5] == [r"| \$x_1\$ |", r"| 50% \<b\>\| |"]
    assert r"\$x\_1\$ \\" in latex_text(rows)
    assert r"50\% \textless{}b\textgreater{}\textbar{}" in latex_text(rows)


def test_rounding():
    values = [8.8, 130123.0, -0.000012345, 0.0, 999.9, 2.5e9]
    assert list(map(rounded, values)) == ["8.80", "130,000", "−1.23e-05", "0", "1,000", "2.50e+09"]
