"""Every reservoir is a scikit-learn transformer."""

import pickle

import numpy as np
import pandas as pd
import pytest
from qiskit.circuit.library import zz_feature_map
from sklearn.base import clone
from sklearn.datasets import make_circles
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import minmax_scale
from sklearn.utils.estimator_checks import check_estimator

import qrcflow
from qrcflow import (
    CircuitReservoir,
    HamiltonianReservoir,
    IsingReservoir,
    QrcflowError,
    QuantumReservoir,
    ReservoirTransformer,
)

CHAIN, DRIVE = {"ZZ": 1.0, "XI": 0.7, "IX": 0.4}, [{"YI": 1.0}, {"IY": 1.0}]
QASM = 'OPENQASM 3.0; include "stdgates.inc"; input float a; qubit[1] q; ry(a) q[0];'
OURS = {
    "CircuitReservoir": lambda: CircuitReservoir(zz_feature_map(2), observables="xyz"),
    "HamiltonianReservoir": lambda: HamiltonianReservoir(CHAIN, 1.0, drive=DRIVE, memory=False),
    "QuantumReservoir": lambda: QuantumReservoir(3, backend="numba"),
    "IsingReservoir": lambda: IsingReservoir(3),
    "DissipativeReservoir": lambda: qrcflow.DissipativeReservoir(2),
    "NisqrcReservoir": lambda: qrcflow.NisqrcReservoir(1, 1),
    "RydbergReservoir": lambda: qrcflow.RydbergReservoir(2, time=0.5, nodes=2),
    "FeedbackReservoir": lambda: qrcflow.FeedbackReservoir(zz_feature_map(2), returned=[0]),
    "MeasuredReservoir": lambda: qrcflow.MeasuredReservoir(IsingReservoir(2), "restarting"),
}
# A constructor of ours checks its arguments at once, which scikit-learn puts off until `fit`.
OF_THE_CONSTRUCTOR = {
    "check_do_not_raise_errors_in_init_or_set_params",
    "check_no_attributes_set_in_init",
    "check_parameters_default_constructible",
}
OF_THE_ORDER = {"check_methods_sample_order_invariance", "check_methods_subset_invariance"}
X = np.random.default_rng(0).normal(5, 30, (20, 2))


def failed_checks(estimator):
    results = check_estimator(estimator, on_fail=None, on_skip=None)
    assert len(results) > 40
    return {each["check_name"]: each["exception"] for each in results if each["status"] == "failed"}


def test_no_reservoir_is_left_out():
    assert {name for name in qrcflow.__all__ if name.endswith("Reservoir")} == OURS.keys()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", OURS)
def test_the_estimator_checks(name):
    reservoir = OURS[name]()
    allowed = OF_THE_CONSTRUCTOR | (OF_THE_ORDER if getattr(reservoir, "has_memory", 0) else set())
    assert {k: v for k, v in failed_checks(reservoir).items() if k not in allowed} == {}
    assert failed_checks(ReservoirTransformer(reservoir, independent=True)) == {}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("given", [QASM, np.tanh])
def test_a_bare_circuit_and_a_function_pass_them_too(given):
    assert failed_checks(ReservoirTransformer(given)) == {}


def test_fit_learns_the_scale_and_transform_starts_afresh():
    reservoir = IsingReservoir(3)
    before = reservoir.run([0.3])
    features = reservoir.fit(X).transform(X)
    np.testing.assert_allclose(
        features, IsingReservoir(3).run(minmax_scale(X).clip(0, 1)), atol=1e-7
    )
    np.testing.assert_array_equal(reservoir.transform(X[:5]), features[:5])
    assert np.isfinite(reservoir.transform(10 * X)).all()
    run_on = np.vstack([before, reservoir.run([0.6])])
    np.testing.assert_allclose(run_on, IsingReservoir(3).run([0.3, 0.6]), atol=1e-12)


def test_the_same_rows_get_the_same_shots_and_other_rows_others():
    step = ReservoirTransformer(CircuitReservoir(QASM, shots=1000), scale=None).fit([[1.0]])
    rows = np.ones((50, 1))
    np.testing.assert_array_equal(
        step.transform(rows), pickle.loads(pickle.dumps(step)).transform(rows)
    )
    assert not np.array_equal(step.transform(rows)[:40], step.transform(rows[:40]))


def test_independent_rows_and_a_scale_of_ones_own():
    step = ReservoirTransformer(IsingReservoir(3), scale=(0.2, 0.6), independent=True)
    expected = [IsingReservoir(3).run([row])[0] for row in minmax_scale(X, (0.2, 0.6))]
    np.testing.assert_allclose(step.fit_transform(X), expected, atol=1e-12)
    for scale, words in [((0, 2), "from 0 to 1"), (None, "Set `scale`"), (3, "two numbers")]:
        with pytest.raises(QrcflowError, match=words):
            step.set_params(scale=scale).fit(X)


def test_other_numbers_of_columns_are_fitted_with_a_warning():
    with pytest.warns(UserWarning, match="takes 1 inputs, so the 2 columns are averaged"):
        features = CircuitReservoir(QASM, observables="z").fit_transform(X)
    np.testing.assert_allclose(features[:, 0], np.cos(minmax_scale(X).mean(axis=1)))


def test_a_grid_search_tunes_it_inside_a_pipeline():
    rows, labels = make_circles(120, noise=0.05, factor=0.4, random_state=0)
    pipeline = make_pipeline(OURS["HamiltonianReservoir"](), RidgeClassifier(1e-8))
    grid = {"hamiltonianreservoir__nodes": [1, 6]}
    search = GridSearchCV(pipeline.set_output(transform="pandas"), grid, cv=3).fit(rows, labels)
    assert search.best_params_ == {"hamiltonianreservoir__nodes": 6} and search.best_score_ > 0.95
    table = search.best_estimator_[0].transform(rows)
    assert isinstance(table, pd.DataFrame) and table.columns[-1] == "reservoir17"


def test_the_options_of_a_reservoir_inside_another_are_reached():
    outer = OURS["MeasuredReservoir"]()
    changed = clone(outer).set_params(reservoir__nodes=3)
    assert changed.get_params()["reservoir__nodes"] == 3 and changed.width == 3 * outer.width


def test_a_clone_needs_no_file_and_a_bad_change_loses_nothing(tmp_path):
    (file := tmp_path / "one.qasm").write_text(QASM)
    reservoir = CircuitReservoir(file).fit(X[:, :1])
    with pytest.raises(QrcflowError, match="shots"):
        reservoir.set_params(shots=-1)
    with pytest.raises(QrcflowError, match="no option `shot`"):
        reservoir.set_params(shot=1)
    file.unlink()
    copy = clone(reservoir)
    assert not hasattr(copy, "n_features_in_")
    np.testing.assert_array_equal(copy.fit_transform(X[:, :1]), reservoir.transform(X[:, :1]))


@pytest.mark.parametrize("name", ["QuantumReservoir", "IsingReservoir", "NisqrcReservoir"])
def test_a_pickle_from_before_the_arguments_were_kept(name):
    old = OURS[name]()
    del old._arguments
    changed = pickle.loads(pickle.dumps(old)).set_params(seed=4)
    expected = OURS[name]().set_params(seed=4).fit_transform(X)
    np.testing.assert_array_equal(changed.fit_transform(X), expected)
