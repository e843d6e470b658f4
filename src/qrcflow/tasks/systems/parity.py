"""Parity check: from random bits s, give (s_{t−1} + … + s_{t−k}) mod 2 for each length k."""

from dataclasses import dataclass

from qrcflow.core.settings import Count
from qrcflow.core.types import Array
from qrcflow.tasks.signals import Signal, SignalLength, delayed


@dataclass(frozen=True)
class Parity(SignalLength):
    KEY = "parity"

    delays: Count = 7
    """The targets have the lengths 1 to this."""


class ParityCheck(Signal[Parity]):
    title, section = "Parity check", Parity

    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        bits = self.after_couplings(seed).integers(0, 2, samples)
        return bits[:, None], delayed(bits, self.own.delays).cumsum(axis=1) % 2


SYSTEM = ParityCheck
