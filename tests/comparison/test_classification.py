"""Targets that are classes, rows that are independent, and whole sequences."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics
from sklearn.datasets import load_digits

from qrcflow import QrcflowError, compare
from qrcflow.comparison.case import task_case
from qrcflow.comparison.users_data import UsersData
from qrcflow.core.settings import Settings
from qrcflow.metrics import Predictions, classes
from qrcflow.reservoirs.separate import pooled
from qrcflow.stats.shares import share_interval
from qrcflow.tasks import systems
from qrcflow.tasks.splits import stratified_order

QUICK = {"seeds": 3, "budget": 3}
RNG = np.random.default_rng(0)
POINTS = RNG.uniform(-1, 1, (300, 2))
QUADRANTS = np.where(POINTS.prod(axis=1) > 0, "like", "unlike")


def product(rows):
    return np.c_[rows, rows.prod(axis=1)]


def accuracy(found, model="yours"):
    return found.scores.query("model == @model and metric == 'accuracy'").value.mean()


def test_a_product_tells_quadrants_apart_and_a_line_does_not():
    found = compare(product, POINTS, target=QUADRANTS, **QUICK)
    assert accuracy(found) > 0.9 and accuracy(found, "linear") < 0.7
    assert found.beats("linear") and not found.beats("gaussian_kernel")
    matrix = found.confusion()
    assert list(matrix) == ["like", "unlike"]
    assert np.trace(matrix) / matrix.sum(axis=None) == pytest.approx(accuracy(found))
    assert "balanced accuracy" in found.verdict


def test_a_memory_cannot_read_the_labels_from_the_order_of_independent_rows():
    def counter(rows):
        return np.c_[rows, np.arange(len(rows))]

    found = compare(counter, POINTS, target=np.arange(300) < 150, **QUICK)
    assert accuracy(found) < 0.65


def test_the_split_is_stratified_and_keeps_groups_whole():
    labels = np.repeat([0, 1, 2], [200, 80, 20])
    data = UsersData(POINTS, labels, "classification").case("").data(0)
    (order,), (sequence,) = data.rows.by_sequence, data.problem.sequences
    assert np.abs(np.bincount(labels[order[sequence.train :]]) - [60, 24, 6]).max() <= 1
    groups = RNG.integers(0, 12, 300)
    for independent in (False, True):
        data = UsersData(POINTS, QUADRANTS, independent=independent, groups=groups).case("").data(0)
        pairs = list(zip(data.rows.by_sequence, data.problem.sequences, strict=True))
        trained, tested = (
            set(groups[np.concatenate(parts)])
            for parts in zip(*(np.split(rows, [each.train]) for rows, each in pairs), strict=True)
        )
        assert trained and tested and not trained & tested


def test_a_time_index_keeps_the_order_and_lets_a_model_look_back():
    table = pd.DataFrame({"x": POINTS[:, 0]}, pd.date_range("2020-01-01", periods=300))
    table["rose"] = table.x.diff() > 0
    assert accuracy(compare(np.tanh, table, target="rose", **QUICK)) > 0.9


def test_whole_sequences_of_any_length():
    """Two tones of random phase, which no linear model of the steps can tell apart."""
    is_fast = np.arange(120) % 2 == 0
    tones = [
        np.sin((0.3 + fast) * np.arange(RNG.integers(20, 30)) + RNG.uniform(0, 6))
        for fast in is_fast
    ]

    def lagged_product(series):
        return series * np.vstack([series[:1], series[:-1]])

    found = compare(lagged_product, tones, target=is_fast, **QUICK)
    assert accuracy(found) == 1 and found.beats("blind")


def test_many_columns_are_reduced_on_the_training_rows_alone():
    wide = np.c_[POINTS @ RNG.normal(size=(2, 30))]
    first = UsersData(wide, QUADRANTS).case("").data(0)
    (order,), (sequence,) = first.rows.by_sequence, first.problem.sequences
    wide[order[sequence.train :]] = RNG.normal(size=(90, 30))
    (other,) = UsersData(wide, QUADRANTS).case("").data(0).problem.sequences
    assert first.columns == 2
    np.testing.assert_array_equal(other.inputs[:210], sequence.inputs[:210])


def test_regression_of_independent_rows():
    found = compare(product, POINTS, target=POINTS.prod(axis=1), independent=True, **QUICK)
    assert found.scores.value[0] < 1e-20 and found.beats("linear")


def test_the_scores_are_scikit_learns_and_the_interval_is_scipys():
    truth, guess = RNG.choice(3, 200, p=[0.7, 0.2, 0.1]), RNG.integers(0, 3, 200)
    found = Predictions(np.eye(3)[truth], np.eye(3)[guess], *[np.empty(0)] * 6)
    assert classes.balanced(found).mean() == pytest.approx(
        metrics.balanced_accuracy_score(truth, guess)
    )
    np.testing.assert_array_equal(classes.confusion(found), metrics.confusion_matrix(truth, guess))
    expected = stats.binomtest(150, 200).proportion_ci(method="wilson")
    assert share_interval(np.arange(200) % 4 > 0)[1:] == pytest.approx(expected)


def test_pooling_shares_a_step_between_two_parts():
    values, lengths = np.array([[1.0, 2, 6, 99], [4, 99, 99, 99]])[..., None], np.array([3, 1])
    np.testing.assert_allclose(pooled(values, lengths, 2), [[4 / 3, 14 / 3], [4, 4]])
    np.testing.assert_allclose(pooled(values, lengths, 0), [[6], [4]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": ["a"] * 300}, "1 different labels"),
        ({"target": [*QUADRANTS[1:], None]}, "no label in row 299"),
        ({"target": POINTS[:, 0], "kind": "classification"}, "300 different labels"),
        ({"kind": "regression"}, "`target` must be an array of real numbers"),
        ({"kind": "labels"}, "`kind`"),
        ({"groups": np.zeros(300)}, "Too few samples"),
        ({"on": [POINTS, POINTS[:, :1]]}, "Sequence 1 of `on` has 1 columns"),
        ({"target": None, "kind": "regression"}, "go with a `target`"),
    ],
)
def test_bad_input_is_refused_in_words(arguments, message):
    with pytest.raises(QrcflowError, match=message):
        compare(**{"reservoir": product, "on": POINTS, "target": QUADRANTS} | arguments)


def test_a_model_with_no_wrong_class_has_a_ratio_within_reason():
    rows = np.random.default_rng(0).normal(size=(150, 2))
    rows[:, 0] += 3 * np.sign(rows[:, 0])
    found = compare(np.tanh, rows, target=rows[:, 0] > 0, seeds=3, budget=1)
    line = next(line for line in found.verdict.splitlines() if "beats a blind" in line)
    low, high = map(float, line.removesuffix(").").split("interval ")[1].split(" to "))
    assert 0.005 < low <= high < 0.1, "Half a wrong row, where the blind model has about 22"


def test_the_digits_line_by_line_are_the_images():
    settings = {"system": "digits", "digits": {"by_line": True}, "size": 8, "seeds": [0]}
    system = systems.load(Settings(settings))
    data = task_case("digit_lines", system, system.simulate()).data(0)
    assert (data.steps, data.columns) == (8, 8)
    pixels = load_digits().data[stratified_order(load_digits().target)]
    fed = data.problem.sequences[0].inputs
    assert np.corrcoef(fed[:, 20], pixels[:, 20])[0, 1] == pytest.approx(1)


def test_observed_pixels_must_fill_the_lines():
    with pytest.raises(QrcflowError, match="3 columns; it must be a multiple of the 8 steps"):
        compare(np.tanh, "digit_lines", observation={"variables": [1, 2, 3]})
