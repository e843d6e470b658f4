"""A next-generation reservoir: monomials of the last few standardised states."""

from itertools import combinations_with_replacement
from math import comb

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.reservoirs import Cost, standardizer

SETTINGS = ("polynomial",)


class Monomials:
    """Every product of 1 to `degree` entries of (z_{t−delays+1}, …, z_t); z is 0 before t = 0."""

    def __init__(self, train: Array, degree: int, delays: int) -> None:
        self.standardize, self.delays, self.components = standardizer(train), delays, train.shape[1]
        entries = range(self.components * delays)
        self.factors = [
            np.array(list(combinations_with_replacement(entries, count)))
            for count in range(1, degree + 1)
        ]
        self.reset()

    def reset(self) -> None:
        self.past = np.zeros((self.delays - 1, self.components))

    def run(self, inputs: Array) -> Array:
        states = np.vstack([self.past, self.standardize(inputs)])
        self.past = states[len(inputs) :]
        delayed = np.hstack([states[lag : lag + len(inputs)] for lag in range(self.delays)])
        return np.hstack([delayed[:, factors].prod(axis=2) for factors in self.factors])


def cost(settings: Settings, components: int) -> Cost:
    degree, delays = settings["polynomial"]["degree"], settings["polynomial"]["delays"]
    width = comb(components * delays + degree, degree) - 1
    return Cost(width, 100.0 * degree * width, 3e-8 * width, advice="Lower polynomial.degree.")


def build(settings: Settings, train: Array, seed: int) -> Monomials:
    return Monomials(train, **settings["polynomial"])
