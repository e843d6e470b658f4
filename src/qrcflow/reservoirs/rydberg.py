"""A chain of Rydberg atoms, or the classical spins that are its control."""

from dataclasses import asdict

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Cost, Qubits, State
from qrcflow.reservoirs.quantum_memory import InputSpan, ScaledMemory
from qrcflow.simulators.hamiltonians.atoms import Atoms
from qrcflow.simulators.hamiltonians.rydberg import RydbergReservoir, rydberg_bytes
from qrcflow.simulators.measurement import Shots
from qrcflow.simulators.memory.paulis import features_per_node

RydbergSpan = InputSpan.under("rydberg", __name__)

SETTINGS = (Qubits, Atoms, RydbergSpan, Shots)


class SharedInputs(ScaledMemory):
    """Atom i, or the gap after it, takes component i mod K."""

    def __init__(self, quantum: RydbergReservoir, train: Array, scaling: InputSpan) -> None:
        self.components = np.arange(quantum.columns or train.shape[1]) % train.shape[1]
        super().__init__(quantum, train[:, self.components], scaling, quantum.fitted_range[1])
        self.memory = None if quantum.shots else 0

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        return super().advance(inputs[..., self.components], state)


def atom_count(settings: Settings, components: int) -> int:
    encoding = settings[Atoms].encoding
    fewest = {"local": components, "global": 1, "spacing": components + 1}[encoding]
    atoms = settings[Qubits].qubits or max(fewest, components)
    if atoms < fewest:
        raise QrcflowError(
            f"The reservoir `rydberg` has {atoms} atoms, and needs {fewest} for {components} "
            f"inputs with the encoding {encoding}. Raise circuit.qubits."
        )
    return atoms


def has_memory(settings: Settings) -> bool:
    return False


def width(settings: Settings, components: int) -> int:
    return settings[Atoms].nodes * features_per_node(atom_count(settings, components), "zz")


def cost(settings: Settings, components: int) -> Cost:
    count, atoms = atom_count(settings, components), settings[Atoms]
    needs_outcomes = bool(settings[Shots].shots) or not atoms.classical
    terms = 25 * atoms.nodes + count * atoms.time * (
        abs(atoms.rabi) + 2 * (10 / atoms.spacing) ** 6
    )
    return Cost(
        width(settings, components),
        rydberg_bytes(count, atoms.nodes, atoms.encoding, needs_outcomes),
        1e-5 + 3e-10 * terms * count * (2.0**count if needs_outcomes else 500),
        advice="Use fewer atoms.",
    )


def build(settings: Settings, train: Array, seed: int) -> SharedInputs:
    count, shots = atom_count(settings, train.shape[1]), settings[Shots].shots
    quantum = RydbergReservoir(count, **asdict(settings[Atoms]), shots=shots, seed=seed)
    return SharedInputs(quantum, train, settings[RydbergSpan])
