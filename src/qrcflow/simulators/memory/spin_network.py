"""The spin network H₀ = Σ_{i<j} J_ij X_i X_j + h Σ_i Z_i, and how it is measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from qrcflow.core.checks import checked_section
from qrcflow.core.settings import Count, NonNegative, Positive, Section
from qrcflow.core.types import Array
from qrcflow.simulators.measurement import frequencies
from qrcflow.simulators.memory import paulis
from qrcflow.simulators.memory.arguments import per_pair
from qrcflow.simulators.memory.base import RestartedReservoir


@dataclass(frozen=True)
class Spins(Section):
    coupling: NonNegative = 1.0
    """Each J_ij is uniform within ± this. It multiplies your own `couplings`."""
    couplings: Sequence[float] | None = None
    """Your own J, for the pairs (0,1), (0,2), …. Null draws it from the seed."""
    field: float = 0.5
    """h."""
    time: Positive = 0.5
    """The length of a step."""


@dataclass(frozen=True)
class Reading(Section):
    nodes: Count = 1
    """Virtual nodes: a step is read at the end of this many equal parts."""
    observables: Literal["xyz", "zz", "z", "probabilities"] = "xyz"
    """Each ⟨P⟩ and ⟨PP⟩ for P = X, Y and Z; those of Z; each ⟨Z⟩; or the 2^q probabilities."""

    def width(self, qubits: int) -> int:
        return self.nodes * paulis.features_per_node(qubits, self.observables)


def network_couplings(qubits: int, seed: int, coupling: float, own: Any) -> Array:
    """J, for the pairs i < j: drawn within ± `coupling`, or that times the user's `own`."""
    if own is None:
        return np.random.default_rng(seed).uniform(-coupling, coupling, qubits * (qubits - 1) // 2)
    return coupling * per_pair("couplings", own, qubits)


class SpinNetwork(RestartedReservoir):
    """What the Ising and the dissipative reservoir share. `IsingReservoir` lists the parameters."""

    input_range = (0.0, 1.0)
    # `coupling` and `couplings` as they were given. An older pickle has only their product.
    _given_couplings: tuple[float, Array | None] | None = None

    def __init__(
        self,
        qubits: int,
        seed: int,
        coupling: float,
        field: float,
        time: float,
        nodes: int,
        observables: str,
        shots: int | None,
        couplings: Any,
    ) -> None:
        super().__init__(qubits, seed, shots)
        spins = checked_section(Spins, coupling=coupling, field=field, time=time)
        reading = checked_section(Reading, nodes=nodes, observables=observables)
        self.field, self.time = spins.field, spins.time
        self.nodes, self.observables = reading.nodes, reading.observables
        self.bases = paulis.OBSERVABLES[observables][0]
        couplings = None if couplings is None else per_pair("couplings", couplings, self.qubits)
        self.couplings = network_couplings(self.qubits, self.seed, spins.coupling, couplings)
        self._given_couplings = spins.coupling, couplings

    def _keywords(self) -> dict[str, Any]:
        coupling, couplings = self._given_couplings or (1.0, self.couplings)
        names = "qubits", "seed", "field", "time", "nodes", "observables"
        return {name: getattr(self, name) for name in names} | {
            "coupling": coupling,
            "couplings": couplings,
            "shots": self.shots or None,
        }

    @property
    def width(self) -> int:
        return self.nodes * paulis.features_per_node(self.qubits, self.observables)

    @property
    def readings(self) -> int:
        return len(self.bases) * self.nodes

    @cached_property
    def masks(self) -> Array:
        """The strings that are read in each basis."""
        return paulis.string_masks(self.qubits, paulis.OBSERVABLES[self.observables][1])

    @property
    def needs_outcomes(self) -> bool:
        """Do the features need the probability of every outcome, and not a few expectations?"""
        return bool(self.shots) or self.observables == "probabilities"

    def measure(self, probabilities: Array, rng: np.random.Generator) -> Array:
        """(n, nodes, bases, 2^q) outcome probabilities → (n, d) features.

        A shot measures every qubit in one basis. So the features of one basis and node share
        their shots, and their errors are correlated as on a device.
        """
        outcomes = probabilities.reshape(-1, 2**self.qubits).clip(0)
        if self.shots:
            outcomes = frequencies(outcomes, self.shots, rng)
        if self.observables != "probabilities":
            outcomes = paulis.walsh_transform(outcomes)[:, self.masks]
        return outcomes.reshape(len(probabilities), self.width)
