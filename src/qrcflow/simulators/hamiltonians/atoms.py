"""The settings of the Rydberg atoms, and their defaults."""

import math
from dataclasses import dataclass
from typing import Literal

from qrcflow.core.settings import Count, Positive, Section


@dataclass(frozen=True)
class Atoms(Section):
    KEY = "rydberg"

    spacing: Positive = 10.0
    """Between neighbours in the chain, in µm."""
    rabi: float = 2 * math.pi
    """Ω, in rad/µs."""
    detuning: float = 0.0
    """A constant part of every Δ, in rad/µs."""
    time: Positive = 4.0
    """The length of the pulse, in µs."""
    nodes: Count = 8
    """The atoms are read at the end of this many equal parts of it."""
    encoding: Literal["local", "global", "spacing"] = "local"
    """The input is each atom's detuning, the detuning of all in turn, or in their spacings."""
    classical: bool = False
    """The control: each atom is a unit vector in the mean field of the others."""
