"""A fitted forecaster as HDF5: numbers and JSON only, so that loading runs no code."""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import pandas as pd

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Nested, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.forecaster.choices import built_in_kinds, checked_space, definition_of
from qrcflow.models.forecaster.layout import Layout, decode_index, encode_index
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.series_model import SeriesModel, series_problem
from qrcflow.models.forecaster.spaces import CUSTOM, Definition
from qrcflow.models.model import Model
from qrcflow.models.tuning import Tuned
from qrcflow.readouts import Linear, Penalty

KIND = "forecaster"
REMEDY = "Give a file that Forecaster.save wrote."


@dataclass(frozen=True)
class Fitted:
    layout: Layout
    index: pd.Index | None
    definition: Definition
    tuned: Tuned
    model: SeriesModel  # trained on every row
    early: SeriesModel  # trained without the last rows,
    held: Array  # which are these, (n, C)


def write(path: str | Path, parameters: Nested, fitted: Fitted, **labels: str) -> None:
    layout, definition, tuned = fitted.layout, fitted.definition, fitted.tuned
    about = {"parameters": parameters, "name": definition.name, "seed": fitted.model.model.seed}
    about |= {"chosen": tuned.point, "shape": layout.shape, "trials": tuned.trials}
    about["kind"] = CUSTOM if reservoirs.is_custom(definition.at({})) else definition.kind
    with storage.create(path, KIND, about, **labels) as file:
        storage.put(
            file,
            {
                "columns": Variable(json.dumps(layout.columns)),
                "cells": Variable(layout.cells, ("column",)),
                "groups": Variable(layout.groups, ("column",)),
                "held": Variable(fitted.held, ("sample", "column"), "as given"),
                "validation_error": Variable(tuned.error),
            },
        )
        if layout.form:
            storage.put(file, {"form": Variable(json.dumps(layout.form))})
        if fitted.index is not None:
            description, numbers = encode_index(fitted.index)
            storage.put(file, {"time": Variable(numbers, ("sample",), json.dumps(description))})
        _put_model(file.create_group("model"), fitted.model)
        _put_model(file.create_group("early"), fitted.early)


def _put_model(group: h5py.Group, model: SeriesModel) -> None:
    reduction = {name: value for name, value in vars(model.reduction).items() if value is not None}
    axes = {"mean": ("column",), "scale": ("column",), "modes": ("component", "column")}
    variables = {name: Variable(value, axes.get(name, ())) for name, value in reduction.items()}
    storage.put(group.create_group("reduction"), variables)
    storage.put(group, {"series": Variable(model.series, ("sample", "component"))})
    if isinstance(readout := model.model.readout, Linear):
        weights = Variable(readout.weights, ("lag", "feature", "component"))
        storage.put(group, {"weights": weights, "bias": Variable(readout.bias, ("component",))})


def read(path: str | Path, custom: Any) -> tuple[Nested, Fitted]:
    """The parameters, and what was fitted. The reservoir is drawn again from its seed."""
    with storage.read(path, KIND, REMEDY) as file:
        try:
            return _read(file, custom)
        except QrcflowError as error:
            raise QrcflowError(f"{path}: {error}") from None
        except (KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
            raise QrcflowError(f"{path} is damaged. {REMEDY}") from error


def _read(file: h5py.File, custom: Any) -> tuple[Nested, Fitted]:
    about = storage.settings_of(file)
    point = {key: values[0] for key, values in checked_space(about["chosen"]).items()}
    definition = _definition(about, custom)
    # Files without a `kind` leave the kind of readout to the model's name, too.
    settings = definition.at({key: values[0] for key, values in definition.space.items()} | point)
    columns = json.loads(storage.get(file, "columns").item())
    columns = columns and [tuple(name) if isinstance(name, list) else name for name in columns]
    form = json.loads(storage.get(file, "form").item()) if "form" in file else None
    layout = Layout(about["shape"], file["cells"][()], file["groups"][()], columns, form)
    time = file.get("time")
    fitted = Fitted(
        layout,
        None if time is None else decode_index(json.loads(time.attrs["units"]), time[()]),
        definition,
        Tuned(point, float(file["validation_error"][()]), about["trials"]),
        _get_model(file["model"], settings, about["seed"]),
        _get_model(file["early"], settings, about["seed"]),
        file["held"][()],
    )
    return about["parameters"] | (
        {"model": custom} if reservoirs.is_custom(settings) else {}
    ), fitted


def _definition(about: Nested, custom: Any) -> Definition:
    """Only our own kinds come from the file, so that it cannot name code."""
    name, kind = about["name"], about.get("kind", about["name"])
    if kind == CUSTOM and custom is None:
        raise QrcflowError("it was fitted with your own reservoir. Pass that as `model`.")
    if kind != CUSTOM and custom is not None:
        warnings.warn(f"`model` is not used: the file holds the model {name}.", stacklevel=6)
    if kind == CUSTOM:
        return Definition(name, definition_of(custom).kind, {})
    if kind in built_in_kinds():
        return Definition(name, kind, {})
    if kind in ("linear", "persistence"):
        return definition_of(kind)
    raise KeyError(kind)


def _get_model(group: h5py.Group, settings: Settings, seed: int) -> SeriesModel:
    """A readout that is not linear is trained again, which the seed makes exact."""
    reduction = Reduction(**{name: dataset[()] for name, dataset in group["reduction"].items()})
    series = group["series"][()]
    if "weights" not in group:
        return SeriesModel.fit(settings, seed, reduction, series)
    readout = Linear(group["weights"][()], group["bias"][()])
    model = Model(series_problem(series), settings, seed, readout, settings[Penalty].alpha)
    return SeriesModel(model, reduction, series)
