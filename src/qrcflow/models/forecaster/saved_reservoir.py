"""What a saved forecaster holds of a user's reservoir: its description and a few features."""

import json
from functools import partial
from typing import Any

import h5py
import numpy as np

import qrcflow
from qrcflow import reservoirs
from qrcflow.core.types import Array, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.models.model import Model
from qrcflow.reservoirs.custom import Simulated, is_users_design
from qrcflow.simulators.memory.base import MemoryReservoir

ROWS, MOST_COLUMNS, NOISY_RUNS = 32, 256, 8
# The means of so many runs differ by half the noise of one run, so this is four times that.
NOISE_MARGIN = 2.0
# Enough for single precision on another processor: of a feature's own size, and of the largest.
ROUNDING, LEAST_ROUNDING = 1e-4, 1e-6


def description(model: Model) -> str | None:
    """As JSON, if the reservoir is one of ours, such as a circuit. None for the user's code."""
    reservoir: Any = model.reservoir
    while hasattr(reservoir, "inner"):
        reservoir = reservoir.inner
    if not isinstance(reservoir, Simulated):
        return None
    kind = type(reservoir.quantum)
    if getattr(qrcflow, kind.__name__, None) is not kind:
        return None
    return json.dumps({"class": kind.__name__, "description": reservoir.quantum.description()})


def described(text: str) -> MemoryReservoir:
    """Only our public reservoirs come from a file, so that it cannot name code."""
    content = json.loads(text)
    kind = getattr(qrcflow, content["class"], None)
    if not (isinstance(kind, type) and issubclass(kind, MemoryReservoir)):
        raise KeyError(content["class"])
    return kind.from_description(content["description"])


def as_saved(reservoir: MemoryReservoir) -> Any:
    """A `features.kind` that gives this very reservoir, in which seed and options have acted."""
    return partial(_unchanged, reservoir)


def _unchanged(reservoir: MemoryReservoir, /, seed: int, **options: Any) -> MemoryReservoir:
    return reservoir


def before_seed(reservoir: MemoryReservoir, seed: int) -> MemoryReservoir:
    """The `model` that a forecaster with this seed turns into `reservoir`."""
    was_raised = is_users_design(reservoir) and 0 < seed <= reservoir.seed
    return reservoir.replace(seed=reservoir.seed - seed) if was_raised else reservoir


def put_features(group: h5py.Group, model: Model) -> None:
    mean, noise, width = _first_features(model)
    variables = {
        "features": Variable(mean, ("sample", "feature")),
        "noise": Variable(noise, ("feature",)),
        "width": Variable(width),
    }
    storage.put(group, variables)


def require_same_features(group: h5py.Group, model: Model) -> None:
    """The readout fits one reservoir only. Sampled features need agree only within their noise."""
    saved, (mean, noise, width) = group["features"][()], _first_features(model)
    if width != (saved_width := group["width"][()]):
        difference = f"It gives {width} features, and that one gave {saved_width}"
    else:
        noise = _root_mean_square(np.array([noise, group["noise"][()]]))
        allowed = NOISE_MARGIN * np.maximum(noise, _root_mean_square(noise))
        allowed += ROUNDING * _root_mean_square(saved) + LEAST_ROUNDING * np.abs(saved).max()
        distance = _root_mean_square(mean - saved)
        if (distance <= allowed).all():
            return
        difference = f"Its features differ from that one's by up to {distance.max():.2g}"
    raise QrcflowError(
        f"`model` is not the reservoir that it was fitted with. {difference}. Give the same one, "
        "with the same seed and settings, or fit again."
    )


def _first_features(model: Model) -> tuple[Array, Array, int]:
    """Of the first rows: some features' mean over runs, (rows, n), their noise, (n,), and d."""
    train, runs = model.problem.training_inputs(), list[Array]()
    while len(runs) < NOISY_RUNS and not (len(runs) == 2 and np.array_equal(runs[0], runs[1])):
        # Built anew, since a reservoir that is run again from its start repeats its own noise.
        features = reservoirs.build(model.settings, train, model.seed).features(train[:ROWS])
        width = features.shape[1]
        runs.append(features[:, np.linspace(0, width - 1, min(width, MOST_COLUMNS), dtype=int)])
    return np.mean(runs, axis=0), _root_mean_square(np.std(runs, axis=0, ddof=1)), width


def _root_mean_square(values: Array) -> Array:
    return np.sqrt(np.mean(values**2, axis=0))
