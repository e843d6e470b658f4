"""A next-generation reservoir: monomials of the last few standardised states."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Reservoir, State, standardizer


@dataclass(frozen=True)
class Polynomial(Section):
    KEY = "polynomial"

    degree: Annotated[int, Ge(1), Le(10)] = 2
    """The most factors in a product."""
    delays: Annotated[int, Ge(1), Le(1000)] = 2
    """The states that the factors are taken from, the latest included."""


SETTINGS = (Polynomial,)


class Monomials(Reservoir):
    """Every product of 1 to `degree` entries of (z_{t−delays+1}, …, z_t); z is 0 before t = 0."""

    def __init__(self, train: Array, polynomial: Polynomial) -> None:
        self.standardize, self.components = standardizer(train), train.shape[1]
        self.delays, self.memory = polynomial.delays, polynomial.delays - 1
        entries = range(self.components * self.delays)
        self.factors = [
            np.array(list(combinations_with_replacement(entries, count)))
            for count in range(1, polynomial.degree + 1)
        ]

    def start(self, batch: int) -> State:
        return np.zeros((batch, self.delays - 1, self.components))

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        rows, count = np.concatenate([state, self.standardize(inputs)], axis=1), inputs.shape[1]
        delayed = np.dstack([rows[:, lag : lag + count] for lag in range(self.delays)])
        products = [delayed[..., factors].prod(axis=-1) for factors in self.factors]
        return np.dstack(products), rows[:, count:]


def has_memory(settings: Settings) -> bool:
    return False  # Its delays end at a known row.


def cost(settings: Settings, components: int) -> Cost:
    degree, delays = settings[Polynomial].degree, settings[Polynomial].delays
    width = comb(components * delays + degree, degree) - 1
    return Cost(width, 100.0 * degree * width, 3e-8 * width, advice="Lower polynomial.degree.")


def build(settings: Settings, train: Array, seed: int) -> Monomials:
    return Monomials(train, settings[Polynomial])
