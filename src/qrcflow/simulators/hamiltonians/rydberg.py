"""The reservoir of Kornjača and colleagues (arXiv 2407.02553): Rydberg atoms in a laser's field."""

import math
from dataclasses import asdict
from numbers import Number
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix, checked_section, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import MOST_QUBITS
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.hamiltonians.atoms import Atoms
from qrcflow.simulators.hamiltonians.reservoir import hamiltonian_bytes
from qrcflow.simulators.memory.base import RestartedReservoir, Simulator
from qrcflow.simulators.memory.paulis import features_per_node

# At −1, two atoms would be infinitely far apart.
LEAST_SPACING_INPUT = -0.99
# Scaled inputs fill ± this: in rad/µs, as in QuEra's tutorial, or as a share of an interaction.
REACH = {"local": 6.0, "global": 6.0, "spacing": 0.9}


def rydberg_bytes(atoms: int, nodes: int, encoding: str, needs_outcomes: bool) -> float:
    drives = math.comb(atoms, 2) if encoding == "spacing" else atoms
    return hamiltonian_bytes(atoms, drives, nodes, is_mixed=False) if needs_outcomes else 0.0


class RydbergReservoir(RestartedReservoir):
    """Rydberg atoms with van der Waals interactions (Kornjača and colleagues, arXiv 2407.02553).

    Each sample starts from |0…0⟩ and evolves under
    H = (Ω/2) Σ X_i − Σ Δ_i n_i + Σ_{i<j} C6 n_i n_j / r_ij⁶, with n = |1⟩⟨1| and
    C6 = 2π · 862690. The features of a node are each ⟨Z_i⟩, and then each ⟨Z_i Z_j⟩ with i < j.
    Lengths are in µm, times in µs and frequencies in rad/µs.

    Parameters
    ----------
    atoms : int or array
        The number of atoms in a chain, or their positions, with a row for each atom.
    spacing : float
        Between neighbours in the chain.
    rabi : float
        Ω.
    time : float
        The length of the pulse.
    nodes : int
        The atoms are read at the end of this many equal parts of it, in time order.
    encoding : {"local", "global", "spacing"}
        "local": column i is Δ_i. "global": column k is every atom's Δ during the k-th of K equal
        parts of the pulse. "spacing": column i, x from −0.99, multiplies the distance from atom i
        to atom i + 1 by (1 + x)^(−1/6), and so their interaction by 1 + x.
    shots : int, optional
        Estimate the features of each node from this many measurements. They are exact without it.
    seed : int
        Draws the shots.
    detuning : float
        A constant that is added to every Δ_i.
    classical : bool
        The authors' control. Each atom is a unit vector that precesses in the mean field of the
        others, so there is no entanglement, and ⟨Z_i Z_j⟩ = ⟨Z_i⟩⟨Z_j⟩.

    Examples
    --------
    >>> RydbergReservoir(3).run([[0.5, -1.0, 2.0]]).shape
    (1, 48)
    """

    has_memory = False

    def __init__(
        self,
        atoms: Any,
        *,
        spacing: float = Atoms.spacing,
        rabi: float = Atoms.rabi,
        time: float = Atoms.time,
        nodes: int = Atoms.nodes,
        encoding: str = Atoms.encoding,
        shots: int | None = None,
        seed: int = 0,
        detuning: float = Atoms.detuning,
        classical: bool = Atoms.classical,
    ) -> None:
        own = {"spacing": spacing, "rabi": rabi, "detuning": detuning, "time": time, "nodes": nodes}
        self.settings = checked_section(Atoms, **own, encoding=encoding, classical=classical)
        self.nodes, self.encoding = self.settings.nodes, self.settings.encoding
        self.positions = _positions(atoms, self.settings.spacing)
        self.atoms = len(self.positions) if isinstance(atoms, Number) else self.positions
        super().__init__(len(self.positions), seed, shots)
        self.columns = {"local": self.qubits, "global": None, "spacing": self.qubits - 1}[encoding]
        self.fitted_range = (-REACH[encoding], REACH[encoding])
        if encoding == "spacing":
            whole_number("atoms", self.qubits, 2)
            self.input_range = (LEAST_SPACING_INPUT, np.inf)
        needed = rydberg_bytes(self.qubits, self.nodes, encoding, self.shots > 0 or not classical)
        require_memory(needed, f"The state of {self.qubits} atoms")

    @property
    def width(self) -> int:
        return self.nodes * features_per_node(self.qubits, "zz")

    @property
    def readings(self) -> int:
        return self.nodes

    def _keywords(self) -> dict[str, Any]:
        others = {"atoms": self.atoms, "shots": self.shots or None, "seed": self.seed}
        return asdict(self.settings) | others

    def _require_columns(self, components: int) -> None:
        if self.encoding != "global":  # A pulse may have more parts than there are atoms.
            super()._require_columns(components)

    def _build(self, components: int) -> Simulator:
        from qrcflow.simulators.hamiltonians.pulses import PulseSimulator

        return PulseSimulator(self.positions, self.settings, components, self.shots)


def _positions(atoms: Any, spacing: float) -> Array:
    """(atoms, dimensions)"""
    if isinstance(atoms, Number):
        return spacing * np.arange(whole_number("atoms", atoms, 1, MOST_QUBITS))[:, None]
    if spacing != Atoms.spacing:
        raise QrcflowError("`spacing` is for a chain. With positions, scale those instead.")
    positions = as_matrix(atoms, "`atoms`").copy()
    if positions.shape[1] > 3 or len(np.unique(positions, axis=0)) < len(positions):
        raise QrcflowError(
            f"`atoms` has shape {positions.shape}. Give each atom a row of 1, 2 or 3 coordinates, "
            "and a place of its own."
        )
    return positions
