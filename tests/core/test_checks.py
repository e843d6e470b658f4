"""A function's arguments and the config allow the same values."""

from typing import get_type_hints

import pytest

from qrcflow import QrcflowError
from qrcflow.core.checks import checked_section
from qrcflow.core.validation import checked
from qrcflow.diagnostics.capacity import Search
from qrcflow.readouts import Penalty
from qrcflow.simulators.quantum_reservoir import Circuit, Noise

NUMBERS = [-1, 0, 1e-9, 0.5, 1, 1.5, 99, 100, 101, float("nan"), float("inf"), "many", None]


def allows(check):
    try:
        check()
    except QrcflowError:
        return False
    return True


@pytest.mark.parametrize(
    ("section", "name", "values"),
    [
        (Search, "samples", NUMBERS),
        (Search, "max_degree", NUMBERS),
        (Penalty, "alpha", NUMBERS),
        (Noise, "damping", NUMBERS),
        (Circuit, "coupling", NUMBERS),
        (Circuit, "ring", [True, False, "no", 2]),
        (Circuit, "encoding", ["ry", "rx", 1]),
    ],
)
def test_an_argument_is_held_to_its_setting(section, name, values):
    hint = get_type_hints(section, include_extras=True)[name]
    as_argument = [allows(lambda v=v: checked_section(section, **{name: v})) for v in values]
    assert as_argument == [allows(lambda v=v: checked(v, hint, name)) for v in values]
    assert set(as_argument) == {True, False}
