"""A fitted forecaster as HDF5: numbers and JSON only, so that loading runs no code."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import pandas as pd

from qrcflow.core.types import Array, Settings, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.forecaster.design import Design
from qrcflow.models.forecaster.layout import Layout, decode_index, encode_index
from qrcflow.models.forecaster.model import Model
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.spaces import CUSTOM, SPACES, checked_space
from qrcflow.readouts import Linear

KIND = "forecaster"
REMEDY = "Give a file that Forecaster.save wrote."


@dataclass(frozen=True)
class Fitted:
    layout: Layout
    index: pd.Index | None
    model: Model  # trained on every row
    early: Model  # trained without the last rows,
    held: Array  # which are these, (n, C)
    validation_error: float
    trials: int


def write(path: str | Path, parameters: Settings, fitted: Fitted, **labels: str) -> None:
    layout, design = fitted.layout, fitted.model.design
    about = {"parameters": parameters, "name": design.name, "seed": design.seed}
    about |= {"chosen": design.point, "shape": layout.shape, "trials": fitted.trials}
    with storage.create(path, KIND, about, **labels) as file:
        storage.put(
            file,
            {
                "columns": Variable(json.dumps(layout.columns)),
                "cells": Variable(layout.cells, ("column",)),
                "groups": Variable(layout.groups, ("column",)),
                "held": Variable(fitted.held, ("sample", "column"), "as given"),
                "validation_error": Variable(fitted.validation_error),
            },
        )
        if fitted.index is not None:
            description, numbers = encode_index(fitted.index)
            storage.put(file, {"time": Variable(numbers, ("sample",), json.dumps(description))})
        _put_model(file.create_group("model"), fitted.model)
        _put_model(file.create_group("early"), fitted.early)


def _put_model(group: h5py.Group, model: Model) -> None:
    reduction = {name: value for name, value in vars(model.reduction).items() if value is not None}
    axes = {"mean": ("column",), "scale": ("column",), "modes": ("component", "column")}
    variables = {name: Variable(value, axes.get(name, ())) for name, value in reduction.items()}
    storage.put(group.create_group("reduction"), variables)
    storage.put(
        group,
        {
            "series": Variable(model.series, ("sample", "component")),
            "weights": Variable(model.readout.weights, ("lag", "feature", "component")),
            "bias": Variable(model.readout.bias, ("component",)),
        },
    )


def read(path: str | Path, custom: Any) -> tuple[Settings, Fitted]:
    """The parameters, and what was fitted. The reservoir is drawn again from its seed."""
    with storage.read(path, KIND, REMEDY) as file:
        try:
            return _read(file, custom)
        except QrcflowError as error:
            raise QrcflowError(f"{path}: {error}") from None
        except (KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
            raise QrcflowError(f"{path} is damaged. {REMEDY}") from error


def _read(file: h5py.File, custom: Any) -> tuple[Settings, Fitted]:
    about = storage.settings_of(file)
    if about["name"] == CUSTOM and custom is None:
        raise QrcflowError("it was fitted with your own reservoir. Pass that as `model`.")
    if about["name"] not in SPACES:
        raise KeyError(about["name"])
    # Only known keys, so that no setting from the file can name a module.
    point = {key: values[0] for key, values in checked_space(about["chosen"]).items()}
    design = Design(about["name"], about["seed"], point, custom)
    columns = json.loads(storage.get(file, "columns").item())
    columns = columns and [tuple(name) if isinstance(name, list) else name for name in columns]
    layout = Layout(about["shape"], file["cells"][()], file["groups"][()], columns)
    time = file.get("time")
    fitted = Fitted(
        layout,
        None if time is None else decode_index(json.loads(time.attrs["units"]), time[()]),
        _get_model(file["model"], design),
        _get_model(file["early"], design),
        file["held"][()],
        float(file["validation_error"][()]),
        about["trials"],
    )
    return about["parameters"] | ({"model": custom} if design.name == CUSTOM else {}), fitted


def _get_model(group: h5py.Group, design: Design) -> Model:
    reduction = Reduction(**{name: dataset[()] for name, dataset in group["reduction"].items()})
    series, readout = group["series"][()], Linear(group["weights"][()], group["bias"][()])
    return Model(design, reduction, series, design.reservoir(series), readout)
