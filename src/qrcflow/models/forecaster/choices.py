"""Check the model and the settings that a user passes to Forecaster."""

from typing import Any, get_args

import numpy as np

from qrcflow.core.nested import flatten
from qrcflow.core.validation import ImportPath, checked, leaf_at, nearest, validated
from qrcflow.errors import QrcflowError
from qrcflow.models import catalogue, schema
from qrcflow.models.forecaster.spaces import CUSTOM, Definition, Space
from qrcflow.reservoirs.custom import imported, is_reservoir
from qrcflow.simulators.quantum_reservoir import QuantumReservoir


def definition_of(model: Any) -> Definition:
    """A name from the catalogue or a kind of reservoir, a QuantumReservoir, or the user's own."""
    if isinstance(model, QuantumReservoir):
        return Definition("qrc", "qrc", {key: [v] for key, v in model._settings().items()})
    if not isinstance(model, str) and is_reservoir(model):
        return Definition(CUSTOM, model, {})
    entries = catalogue.models()
    if isinstance(model, str) and model in entries:
        entry = validated(entries[model], schema.overrides(), f"models.{model}")
        return Definition.of_entry(model, entry)
    if isinstance(model, str) and ":" in model:
        return Definition(CUSTOM, imported(checked(model, ImportPath, "`model`")), {})
    if isinstance(model, str) and model in built_in_kinds():
        return Definition(model, model, {})
    raise QrcflowError(
        f"`model` must be one of {', '.join(entries)} or a reservoir of yours, not {model!r}."
    )


def built_in_kinds() -> list[str]:
    return list(get_args(get_args(leaf_at(schema.overrides(), "features.kind"))[0]))


def checked_space(given: Any) -> Space:
    """Dotted key → a value, or a list to choose from."""
    if not isinstance(given, dict):
        raise QrcflowError(f"`settings` must map dotted keys to values, not be {given!r}.")
    tree, space = schema.grid().tree, {}
    for key, values in flatten({str(key): values for key, values in given.items()}).items():
        # The model alone chooses the reservoir, so that no setting in a saved file can name code.
        if key == "features.kind" or (leaf := leaf_at(tree, key)) is None:
            guess = nearest(key, set(flatten(tree)) - {"features.kind"})
            raise QrcflowError(f"There is no setting {key!r}. Did you mean {guess!r}?")
        space[key] = _values(_plain(values), leaf, f"Setting {key}")
    return space


def _values(values: Any, leaf: Any, what: str) -> list[Any]:
    if not (isinstance(values, list) and values):
        return [checked(values, leaf, what)]
    try:
        return [checked(value, leaf, what) for value in values]
    except QrcflowError as error:
        try:
            return [checked(values, leaf, what)]  # One value that is itself a list.
        except QrcflowError:
            raise error from None


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | range | np.ndarray):
        return list(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
