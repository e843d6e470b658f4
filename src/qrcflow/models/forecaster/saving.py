"""A fitted forecaster as HDF5: numbers and JSON only, so that loading runs no code."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.catalogue.choices import (
    built_in_kinds,
    checked_committee,
    checked_point,
    definition_of,
)
from qrcflow.models.catalogue.definition import CUSTOM, Definition
from qrcflow.models.forecaster import saved_reservoir
from qrcflow.models.forecaster.committee import around, as_settings
from qrcflow.models.forecaster.inputs.layout import Layout, decode_index, encode_index
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.runs import Runs
from qrcflow.models.forecaster.series_model import SeriesModel, series_problem
from qrcflow.models.model import Model
from qrcflow.models.strategy import Committee
from qrcflow.models.tuning import Tuned
from qrcflow.readouts import Linear, Penalty
from qrcflow.simulators.memory.base import MemoryReservoir

KIND = "forecaster"
REMEDY = "Give a file that Forecaster.save wrote."
KEPT_DIGITS = 14
REDUCTION_AXES = {
    "mean": ("column",),
    "scale": ("column",),
    "modes": ("component", "column"),
    "known_mean": ("input",),
    "known_scale": ("input",),
    "bounds": ("end", "column"),
}


@dataclass(frozen=True)
class Fitted:
    layout: Layout
    index: pd.Index | None  # of the last run
    definition: Definition
    tuned: Tuned
    model: SeriesModel  # trained on every row
    early: SeriesModel  # trained without the last rows,
    held: Runs  # which are these
    known_layout: Layout | None

    def rows_before_holdout(self) -> Runs:
        """In the user's units. POD has dropped a part of them, which held-out rows stand in for."""
        series, reduction = self.early.series, self.early.reduction
        values = reduction.reconstruct(series.values)
        if reduction.modes is not None:
            some = self.held.values[: (len(self.held.values) + 1) // 2]
            values += np.resize(some - reduction.reconstruct(reduction.project(some)), values.shape)
        # Without the rounding of the way back, a 0 is 0 again, and lies inside a band from 0.
        sizes = np.abs(values).max(axis=0).clip(1e-290)
        factors = 10.0 ** (KEPT_DIGITS - np.ceil(np.log10(sizes)))
        return Runs(
            reduction.clip(np.round(values * factors) / factors), series.known, series.lengths
        )


def write(path: str | Path, parameters: Nested, fitted: Fitted, **labels: str) -> None:
    layout, definition, tuned = fitted.layout, fitted.definition, fitted.tuned
    about = {"parameters": parameters, "name": definition.name, "seed": fitted.model.models[0].seed}
    about |= {"chosen": as_settings(tuned.committee), "shape": layout.shape, "trials": tuned.trials}
    about |= {"horizon": tuned.horizon, "cost": tuned.cost}
    is_custom = reservoirs.is_custom(definition.at({}))
    about["kind"] = CUSTOM if is_custom else definition.kind
    with storage.create(path, KIND, about, **labels) as file:
        storage.put(file, {"validation_error": Variable(tuned.error)})
        _put_layout(file, layout)
        _put_runs(file, "held", fitted.held, "column", "as given")
        if known := fitted.known_layout:
            _put_layout(group := file.create_group("exog"), known)
            storage.put(group, {"shape": Variable(json.dumps(known.shape))})
        if fitted.index is not None:
            description, numbers = encode_index(fitted.index)
            storage.put(file, {"time": Variable(numbers, ("sample",), json.dumps(description))})
        _put_model(file.create_group("model"), fitted.model)
        _put_model(file.create_group("early"), fitted.early)
        if is_custom:
            _put_reservoir(file.create_group("reservoir"), fitted.model.models)


def _put_reservoir(group: h5py.Group, members: Sequence[Model]) -> None:
    saved_reservoir.put_features(group, members[0])
    texts = list(map(saved_reservoir.description, members))
    if all(texts):
        distinct = list(dict.fromkeys(texts))
        variables = {
            "descriptions": Variable(np.array(distinct), ("description",), "JSON"),
            "of_member": Variable(list(map(distinct.index, texts)), ("member",)),
        }
        storage.put(group, variables)


def _put_layout(group: h5py.Group, layout: Layout) -> None:
    variables = {
        "columns": Variable(json.dumps(layout.columns)),
        "cells": Variable(layout.cells, ("column",)),
        "groups": Variable(layout.groups, ("column",)),
    }
    storage.put(
        group, variables | ({"form": Variable(json.dumps(layout.form))} if layout.form else {})
    )


def _put_runs(group: h5py.Group, name: str, runs: Runs, axis: str, units: str = "1") -> None:
    storage.put(group, {name: Variable(runs.values, ("sample", axis), units)})
    if runs.known.size:
        storage.put(group, {"known": Variable(runs.known, ("sample", "input"), units)})
    if len(runs.lengths) > 1:
        storage.put(group, {"lengths": Variable(np.array(runs.lengths), ("run",))})


def _put_model(group: h5py.Group, model: SeriesModel) -> None:
    reduction = {name: value for name, value in vars(model.reduction).items() if value is not None}
    variables = {name: Variable(v, REDUCTION_AXES.get(name, ())) for name, v in reduction.items()}
    storage.put(group.create_group("reduction"), variables)
    _put_runs(group, "series", model.series, "component")
    for place, member in enumerate(model.models):
        if isinstance(readout := member.readout, Linear):
            weights = Variable(readout.weights, ("lag", "feature", "component"))
            own = group.create_group(f"member {place}") if place else group
            storage.put(own, {"weights": weights, "bias": Variable(readout.bias, ("component",))})


def read(path: str | Path, custom: Any) -> tuple[Nested, Fitted]:
    """The parameters, and what was fitted. The reservoir is drawn again from its seed."""
    with storage.read(path, KIND, REMEDY) as file:
        try:
            return _read(file, custom)
        except QrcflowError as error:
            raise QrcflowError(f"{path}: {error}") from None
        except (LookupError, OSError, RuntimeError, TypeError, ValueError) as error:
            raise QrcflowError(f"{path} is damaged. {REMEDY}") from error


def _read(file: h5py.File, custom: Any) -> tuple[Nested, Fitted]:
    about = storage.settings_of(file)
    kept, seed = file.get("reservoir"), about["seed"]
    own = _get_reservoirs(kept) if custom is None and kept and "descriptions" in kept else []
    custom = saved_reservoir.before_seed(own[0], seed) if own else custom
    point, definition = checked_point(about["chosen"]), _definition(about, custom)
    # Files without a `kind` leave the kind of readout to the model's name, too.
    named = {key: values[0] for key, values in definition.space.items()}
    committee = around(named | point, checked_committee(about["chosen"]))
    error, time, known = float(file["validation_error"][()]), file.get("time"), file.get("exog")
    kinds = list(map(saved_reservoir.as_saved, own)) or [definition.kind] * len(committee.members)
    members = [
        replace(definition, kind=kind).at(member)
        for kind, member in zip(kinds, committee.members, strict=True)
    ]
    model = _get_model(file["model"], members, committee, seed)
    if kept and not own:
        saved_reservoir.require_same_features(kept, model.models[0])
    horizon, cost = about.get("horizon", 1), about.get("cost", error)
    fitted = Fitted(
        _get_layout(file, about["shape"]),
        None if time is None else decode_index(json.loads(time.attrs["units"]), time[()]),
        definition,
        Tuned(point, error, about["trials"], committee, horizon, cost),
        model,
        _get_model(file["early"], members, committee, seed),
        _get_runs(file, "held"),
        None
        if known is None
        else _get_layout(known, json.loads(storage.get(known, "shape").item())),
    )
    is_custom = reservoirs.is_custom(definition.at({}))
    return about["parameters"] | ({"model": custom} if is_custom else {}), fitted


def _get_reservoirs(group: h5py.Group) -> list[MemoryReservoir]:
    """One for each member of the committee."""
    distinct = list(map(saved_reservoir.described, storage.get(group, "descriptions")))
    return [distinct[place] for place in group["of_member"][()]]


def _get_layout(group: h5py.Group, shape: list[int]) -> Layout:
    columns = json.loads(storage.get(group, "columns").item())
    columns = columns and [tuple(name) if isinstance(name, list) else name for name in columns]
    form = json.loads(storage.get(group, "form").item()) if "form" in group else None
    return Layout(shape, group["cells"][()], group["groups"][()], columns, form)


def _get_runs(group: h5py.Group, name: str) -> Runs:
    known, lengths = (group[key][()] if key in group else None for key in ("known", "lengths"))
    return Runs.of(group[name][()], known, lengths)


def _definition(about: Nested, custom: Any) -> Definition:
    """Only our own kinds come from the file, so that it cannot name code."""
    name, kind = about["name"], about.get("kind", about["name"])
    if kind == CUSTOM and custom is None:
        raise QrcflowError("it was fitted with your own reservoir. Pass that as `model`.")
    if kind != CUSTOM and custom is not None:
        warnings.warn(f"`model` is not used: the file holds the model {name}.", stacklevel=6)
    if kind == CUSTOM:
        return Definition(name, _own_kind(custom), {})
    if kind in built_in_kinds():
        return Definition(name, kind, {})
    if kind in ("linear", "persistence"):
        return definition_of(kind)
    raise KeyError(kind)


def _own_kind(given: Any) -> Any:
    """A function may have returned one of our reservoirs, which `definition_of` would name."""
    return given if isinstance(given, MemoryReservoir) else definition_of(given).kind


def _get_model(
    group: h5py.Group, members: list[Settings], committee: Committee, seed: int
) -> SeriesModel:
    """A readout that is not linear is trained again, which the seed makes exact."""
    reduction = Reduction(**{name: dataset[()] for name, dataset in group["reduction"].items()})
    series, models = _get_runs(group, "series"), []
    for place, settings in enumerate(members):
        own = group.get(f"member {place}", {}) if place else group
        problem = series_problem(series, settings, reduction)
        if "weights" in own:
            readout = Linear(own["weights"][()], own["bias"][()])
            models.append(Model(problem, settings, seed, readout, settings[Penalty].alpha))
        else:
            models.append(Model.fit(problem, settings, seed))
    return SeriesModel(committee, models, reduction, series)
