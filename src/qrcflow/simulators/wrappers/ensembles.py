"""The state of many runs that are measured in one basis and go on, averaged over their outcomes."""

from itertools import product
from typing import Any

import numpy as np

from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.evolution import Evolution
from qrcflow.simulators.hamiltonians.injection import Injection
from qrcflow.simulators.hamiltonians.reservoir import HamiltonianReservoir, hamiltonian_bytes
from qrcflow.simulators.memory.paulis import spins, walsh_transform


class Dephasing:
    """ρ ← (1 + c)/2 ρ + (1 − c)/2 P ρ P for each qubit's letter P, and the coherence c it keeps."""

    def __init__(self, letters: str, coherence: float) -> None:
        self.coherence, self.paulis = coherence, []
        for qubit, (letter, z) in enumerate(zip(letters, spins(len(letters)), strict=True)):
            if letter != "I":
                flip = 0 if letter == "Z" else len(z) >> qubit + 1
                self.paulis.append((np.arange(len(z)) ^ flip, z**2 if letter == "X" else z))

    def __call__(self, states: Array) -> Array:
        """(B, n, n) → the same"""
        for index, signs in self.paulis:
            turned = signs[:, None] * signs * states[:, index[:, None], index]
            states = turned + (1 + self.coherence) / 2 * (states - turned)
        return states


class HamiltonianEnsemble:
    """`letters` is the basis, with I for a qubit that is not measured."""

    def __init__(self, reservoir: HamiltonianReservoir, letters: str, coherence: float) -> None:
        qubits, self.nodes = reservoir.qubits, reservoir.nodes
        needed = hamiltonian_bytes(qubits, len(reservoir.drive), self.nodes, is_mixed=True)
        require_memory(needed * len(reservoir.reading.bases), f"Measuring {qubits} qubits")
        operators = reservoir.hamiltonian, reservoir.drive, reservoir.jumps
        time, bases = reservoir.time / self.nodes, [letters.replace("I", "Z")]
        self.evolution = Evolution(*operators, time, bases, is_density=True)
        self.injection = Injection(qubits, reservoir.inject) if reservoir.inject else None
        self.kept = 2 ** (qubits - len(reservoir.inject))
        self.disturb = Dephasing(letters, coherence)

    def step(self, inputs: Array, states: Array) -> tuple[Array, Array]:
        """(B, K), (B, n, n) → the mean of each string of the basis, (B, nodes, 2^q), and states."""
        if self.injection:
            inputs, states = inputs[:, :0], self.injection.joined(inputs, states)
        outcomes = []
        for _ in range(self.nodes):
            read, states = self.evolution.run(inputs[:, None], states, nodes=1)
            outcomes.append(read[:, 0, 0, 0])
            states = self.disturb(states)
        means = walsh_transform(np.stack(outcomes, axis=1))
        return means, self.injection.traced(states) if self.injection else states


class CircuitEnsemble:
    """The same for a `CircuitReservoir`. Only what measuring does to its memory qubits matters."""

    def __init__(self, reservoir: Any, letters: str, coherence: float) -> None:
        qubits = reservoir.qubits
        require_memory((200 + qubits) * 2.0**qubits, f"Measuring {qubits} qubits")
        choices = [("I", letter) for letter in letters.replace("I", "Z")]
        strings = ["".join(chosen) for chosen in product(*choices)]
        exact = reservoir.replace(observables=strings, shots=None)
        self.simulator, self.kept = exact.simulator(exact.columns), 2 ** len(exact.memory)
        self.disturb = Dephasing("".join(letters[qubit] for qubit in exact.memory), coherence)

    def step(self, inputs: Array, states: Array) -> tuple[Array, Array]:
        means, states = self.simulator.advance(inputs[:, None], states.copy(), None)
        return means, self.disturb(states)
