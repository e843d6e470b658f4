import warnings

import numpy as np
import pytest

from qrcflow import Forecaster
from qrcflow.models import catalogue, schema
from qrcflow.models.catalogue.choices import built_in_kinds, definition_of
from qrcflow.models.catalogue.traits import Traits
from qrcflow.models.forecaster.runs import Runs

WAVE = np.sin(np.arange(60) / 3)


def test_a_model_that_has_the_name_of_a_kind_is_that_kind():
    entries = catalogue.entries("models")
    for name in entries.keys() & built_in_kinds():
        assert entries[name] == {"features": {"kind": name}}


def test_a_control_that_a_forecaster_has_anyway_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="esn_equal_norm is the same as esn"):
        Forecaster("esn_equal_norm", budget=1).fit(WAVE)


def test_every_model_differs_from_its_plain_kind_or_says_that_it_does_not():
    traits = Traits.of(Runs.of(WAVE[:, None]), True)

    def in_effect(definition):
        search = definition.search(traits)
        first = definition.at({key: values[0] for key, values in search.items()})
        several = {key: values for key, values in search.items() if len(values) > 1}
        return several, [first[kind] for kind in schema.sections() if kind.KEY]

    for name in catalogue.entries("models"):
        with warnings.catch_warnings(record=True, action="always") as said:
            model = definition_of(name)
        if model.space:
            assert bool(said) == (in_effect(model) == in_effect(definition_of(model.kind))), name
