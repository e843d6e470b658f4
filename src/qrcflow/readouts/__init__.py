"""Readouts: from a window of features to a target.

Row t joins the features of samples t − w + 1 … t, so features (T, d) go with targets
(T − w + 1, O). Each file here is one value of `readout.kind`, and has

    SETTINGS                                     the sections that it reads
    fit(features, targets, settings, seed) -> Path

One that can validate without a fit of its own also has

    held_out_errors(path, held) -> (A, O)        on the last rows, fitted on those before them

One that costs much more than a ridge has `extra_flops(settings, rows, outputs)`, for the planner.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import pairwise
from types import ModuleType
from typing import Annotated, Literal, NamedTuple, Protocol

import numpy as np

from qrcflow.core.settings import (
    Count,
    Distinct,
    Fraction,
    ModuleOf,
    Natural,
    Positive,
    Section,
    Settings,
)
from qrcflow.core.types import Array


@dataclass(frozen=True)
class ReadoutChoice(Section):
    KEY = "readout"

    kind: Annotated[str, ModuleOf(__path__[0], helpers=("linear",))] = "ridge"
    """What is fitted to the features."""


@dataclass(frozen=True)
class Rows(Section):
    KEY = "readout"

    window: Count = 5
    """w, the number of samples whose features the readout sees at once."""
    washout: Natural = 0
    """First rows that are left out of training, while the reservoir forgets its initial state."""


@dataclass(frozen=True)
class Target(Section):
    KEY = "readout"

    target: Literal["state", "delta", "residual"] = "state"
    """Learn the next state, its change, or the error of the system's linear core."""


@dataclass(frozen=True)
class Penalty(Section):
    KEY = "readout"

    alpha: Positive = 1.0
    """α, the ridge penalty."""
    alphas: Distinct[Positive] | None = None
    """If set, α is chosen from these on the last training rows."""

    def unused(self, settings: Settings) -> dict[str, str]:
        return {"alpha": "readout.alphas"} if self.alphas else {}

    @property
    def candidates(self) -> Sequence[float]:
        return self.alphas or [self.alpha]


@dataclass(frozen=True)
class Validation(Section):
    KEY = "readout"

    validation: Fraction = 0.2
    """The share of the training rows on which α and tuned settings are judged."""

    def edges(self, samples: int, rows: int) -> list[int]:
        """A share of the samples, not of the rows, so that every window has the same test."""
        return [rows - min(max(1, round(samples * self.validation)), rows - 1), rows]


class Readout(Protocol):
    @property
    def window(self) -> int: ...

    def predict(self, features: Array) -> Array:
        """(…, T, d) → (…, T − w + 1, O)"""


Path = Callable[[float], Readout]
"""The fitted readout at each penalty α."""


@dataclass(frozen=True)
class Linear:
    """y_t = bias + Σ_j f_{t−w+1+j} · weights[j]"""

    weights: Array  # (w, d, O)
    bias: Array  # (O,)

    @property
    def window(self) -> int:
        return len(self.weights)

    def predict(self, features: Array) -> Array:
        rows = features.shape[-2] - self.window + 1
        terms = (features[..., j : j + rows, :] @ part for j, part in enumerate(self.weights))
        return self.bias + sum(terms)


class Trained(NamedTuple):
    readout: Readout
    alpha: float


def module(settings: Settings) -> ModuleType:
    return import_module(f"{__name__}.{settings[ReadoutChoice].kind}")


def has_penalty(settings: Settings) -> bool:
    return Penalty in module(settings).SETTINGS


def sections(settings: Settings) -> tuple[type[Section], ...]:
    """All that `train` reads."""
    validates = has_penalty(settings) and settings[Penalty].alphas
    return ReadoutChoice, Rows, *module(settings).SETTINGS, *([Validation] if validates else [])


def constant(value: Array, features: Array, targets: Array) -> Path:
    """The readout that always answers `value`, (O,)."""
    window = len(features) - len(targets) + 1
    return lambda alpha: Linear(np.zeros((window, features.shape[1], len(value))), value)


def validate(
    features: Array, targets: Array, settings: Settings, seed: int, edges: Sequence[int]
) -> Array:
    """The MSE at each α and for each target column, on rows that the fit has not seen: (A, O).

    Each fold is fitted on the rows before one of the `edges`, and judged up to the next.
    """
    kind, back = module(settings), len(features) - len(targets)
    alphas = settings[Penalty].candidates
    squares = np.zeros((len(alphas), targets.shape[1]))
    for start, end in pairwise(edges):
        if hasattr(kind, "held_out_errors"):
            path = kind.fit(features[: end + back], targets[:end], settings, seed)
            squares += (end - start) * kind.held_out_errors(path, end - start)
            continue
        path = kind.fit(features[: start + back], targets[:start], settings, seed)
        for sums, alpha in zip(squares, alphas, strict=True):
            errors = path(alpha).predict(features[start : end + back]) - targets[start:end]
            sums += np.sum(errors**2, axis=0)
    return np.nan_to_num(squares / (edges[-1] - edges[0]), nan=np.inf)


def train(features: Array, targets: Array, settings: Settings, seed: int) -> Trained:
    """At `readout.alpha`, or the best of `readout.alphas`; the largest where several are equal."""
    kind = module(settings)
    path = kind.fit(features, targets, settings, seed)
    alphas = settings[Penalty].candidates if has_penalty(settings) else [0.0]
    if len(alphas) == 1:
        return Trained(path(alphas[0]), alphas[0])
    start, end = edges = settings[Validation].edges(len(features), len(targets))
    if hasattr(kind, "held_out_errors"):
        errors = np.nan_to_num(kind.held_out_errors(path, end - start), nan=np.inf)
    else:
        errors = validate(features, targets, settings, seed, edges)
    alpha = -min(zip(errors.mean(axis=1), (-alpha for alpha in alphas), strict=True))[1]
    return Trained(path(alpha), alpha)
