from functools import reduce

import numpy as np
import pytest

from qrcflow import QrcflowError
from qrcflow.simulators.observables import PAULI_MATRICES, TO_Z_BASIS, Observables


def product(matrices, string):
    return reduce(np.kron, [matrices[letter] for letter in string])


@pytest.mark.parametrize("qubits", [1, 3, 9])
def test_features_from_the_bases_are_the_expectation_values(qubits):
    rng = np.random.default_rng(qubits)
    state = rng.normal(size=(2**qubits, 2)) @ [1, 1j]
    strings = ["".join(rng.choice(list("IIXYZ"), qubits)) for _ in range(8)]
    observables = Observables(strings, qubits)
    outcomes = np.abs([product(TO_Z_BASIS, basis) @ state for basis in observables.bases]) ** 2
    expected = [(state.conj() @ product(PAULI_MATRICES, s) @ state).real for s in strings]
    np.testing.assert_allclose(observables.features(outcomes[None])[0], expected, atol=1e-10)


def test_named_observables_list_singles_then_pairs_for_each_letter():
    observables = Observables("xyz", 2)
    assert observables.strings == ["XI", "IX", "XX", "YI", "IY", "YY", "ZI", "IZ", "ZZ"]
    assert observables.bases == ["XX", "YY", "ZZ"]


@pytest.mark.parametrize("given", ["ZZ", [], ["Z"], ["ZA"], [3], None])
def test_other_observables_are_refused(given):
    with pytest.raises(QrcflowError, match="observables"):
        Observables(given, 2)
