"""Bond dimensions of states whose Schmidt values are known."""

import numpy as np
import pytest

from qrcflow.diagnostics.entanglement import bond_dimension
from qrcflow.errors import QrcflowError
from qrcflow.simulators.states import tensor_product


def dicke(qubits, ones):
    return np.array([float(index.bit_count() == ones) for index in range(2**qubits)])


def test_a_product_state_needs_one():
    states = tensor_product(np.random.default_rng(0).normal(size=(5, 7, 2)))
    assert bond_dimension(states) == (1, 8, 1e-6)


@pytest.mark.parametrize("ones", range(5))
def test_a_dicke_state_needs_one_more_than_its_ones(ones):
    assert bond_dimension(dicke(8, ones)).needed == ones + 1


def test_nested_bell_pairs_need_the_most_and_the_hardest_sample_counts():
    assert bond_dimension(np.array([dicke(6, 0), np.eye(8).ravel()]))[:2] == (8, 8)


def test_entanglement_at_the_end_of_the_line_is_found():
    assert bond_dimension(np.kron(dicke(5, 0), dicke(2, 1))).needed == 2


def test_the_tolerance_is_the_weight_that_is_left_out():
    state = np.sqrt([1 - 1e-4, 0, 0, 1e-4]) * 3j
    assert [bond_dimension(state, each).needed for each in (0.9e-4, 1.1e-4)] == [2, 1]


def test_a_length_that_is_no_power_of_two_is_refused():
    with pytest.raises(QrcflowError, match=r"not \(2, 6\)"):
        bond_dimension(np.ones((2, 6)))
