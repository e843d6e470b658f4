"""Benchmarks in which a random signal drives the reservoir, and the targets are functions of it."""

from abc import abstractmethod
from collections import abc
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np

from qrcflow.core.settings import LONGEST_CHAIN, Natural, SampleCount, Section, Seeds
from qrcflow.core.types import Array, Variable
from qrcflow.tasks.problem import Physics, Problem, Sequence
from qrcflow.tasks.systems import System


@dataclass(frozen=True)
class SignalLength(Section):
    washout: Natural = 200
    """First samples, which are fed to the reservoir and then dropped."""
    train_samples: SampleCount = 600
    """Those that follow, and train the readout."""
    test_samples: SampleCount = 400
    """The last ones, which test it."""


Own = TypeVar("Own", bound=SignalLength)


class Signal(System, Generic[Own]):
    """The size of a cell is its number of qubits, q. Each seed draws a signal of its own."""

    section: type[Own]
    allowed_sizes = range(1, LONGEST_CHAIN + 1)
    size_is_qubits = True
    default_size: ClassVar[int] = 5
    has_classes: ClassVar[bool] = False  # if so, its rows are independent, and its targets one-hot

    @abstractmethod
    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        """Inputs, (T, K), and targets, (T, O)."""

    @property
    def own(self) -> Own:
        return self.settings[self.section]

    @property
    def washout(self) -> int:
        return self.own.washout

    def variables(self) -> int:
        return 1

    def sizes(self) -> abc.Sequence[int]:
        return [self.default_size]

    def sections(self) -> tuple[type[Section], ...]:
        return Seeds, self.section

    def samples(self) -> tuple[int, int]:
        train = self.own.washout + self.own.train_samples
        return train, train + self.own.test_samples

    def training_rows(self) -> int:
        return self.samples()[0]

    def cost(self) -> tuple[float, float]:
        values = self.samples()[1] * len(self.settings.seeds)
        return 1e3 * values, 1e-5 * values

    def seeds_of_runs(self) -> abc.Sequence[int]:
        return self.settings.seeds

    def simulate(self) -> dict[str, Variable]:
        samples = self.samples()[1]
        runs = [self.draw(seed, samples) for seed in self.seeds_of_runs()]
        inputs, targets = (np.array(part, float) for part in zip(*runs, strict=True))
        return {
            "time": Variable(np.arange(samples, dtype=float), ("sample",), "steps"),
            "series": Variable(inputs, ("run", "sample", "component")),
            "targets": Variable(targets, ("run", "sample", "target")),
        }

    def problem(self, run: abc.Mapping[str, Array], physics: Physics | None = None) -> Problem:
        sequence = Sequence(run["series"], run["targets"], self.training_rows())
        return Problem((sequence,), washout=self.washout)

    def after_couplings(self, seed: int) -> np.random.Generator:
        """The seed's stream after the draws that make a spin network's J, whatever the model.

        Baumann and colleagues draw their inputs so, and the same inputs give the same scores.
        """
        rng, qubits = np.random.default_rng(seed), self.settings.size
        rng.uniform(size=qubits * (qubits - 1) // 2)
        return rng


def delayed(signal: Array, longest: int) -> Array:
    """Column k − 1 is s_{t−k}, or 0 before the start: (T,) → (T, longest)."""
    padded = np.concatenate([np.zeros(longest), signal])
    return padded[longest + np.arange(len(signal))[:, None] - np.arange(1, longest + 1)]
