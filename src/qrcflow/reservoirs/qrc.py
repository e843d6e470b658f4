"""The quantum reservoir on a series: scale to angles, run the circuit, measure."""

from copy import deepcopy
from dataclasses import asdict

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, Reservoir, State, by_row, object_state, qubit_count
from qrcflow.simulators import measurement
from qrcflow.simulators.angles import AngleMap, Angles
from qrcflow.simulators.measurement import Measurement, Shots
from qrcflow.simulators.quantum_reservoir import (
    Circuit,
    Noise,
    QuantumReservoir,
    Simulator,
    backend_module,
    simulation_bytes,
)

SETTINGS = (Qubits, Angles, Circuit, Simulator, Noise, Shots, Measurement)


class MeasuredCircuit(Reservoir):
    """m_t = (1 − leak) m_{t−1} + leak · f(x_t), from m = 0, where f is what is measured.

    The state holds m, and each run's own stream of random numbers for its shots.
    """

    def __init__(self, settings: Settings, train: Array, seed: int) -> None:
        qubits, noise = qubit_count(settings, train.shape[1]), settings[Noise]
        self.angles, self.seed = AngleMap.fit(train, qubits, settings[Angles]), seed
        self.measurement, self.shots = settings[Measurement], settings[Shots].shots
        self.readout_error = noise.readout_error
        self.quantum = QuantumReservoir(
            qubits,
            seed,
            **asdict(settings[Circuit]),
            backend=_backend(settings),
            depolarizing=noise.depolarizing,
            damping=noise.damping,
        )
        self.memory = None if self.shots or self.measurement.leak < 1 else 0

    def start(self, batch: int) -> State:
        # Apart from the stream that drew the circuit.
        streams = [self.shots and np.random.default_rng([self.seed, 1, k]) for k in range(batch)]
        is_leaky = self.measurement.leak < 1
        width = measurement.observable_count(self.measurement.observables, self.quantum.qubits)
        return np.zeros((batch, width * is_leaky)), object_state(streams)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        (mean, streams), leak = state, self.measurement.leak
        outcomes = by_row(self._outcomes, inputs)
        if self.shots:
            streams = object_state([deepcopy(rng) for rng in streams])
            for run, rng in zip(outcomes, streams, strict=True):
                run[:] = measurement.frequencies(run, self.shots, rng)
        features = by_row(lambda p: measurement.observe(p, self.measurement.observables), outcomes)
        if leak < 1:
            for rows in features.swapaxes(0, 1):
                rows[:] = mean = (1 - leak) * mean + leak * rows
        return features, (mean, streams)

    def _outcomes(self, inputs: Array) -> Array:
        outcomes = self.quantum.probabilities(self.angles(inputs))
        error = self.readout_error
        return measurement.with_readout_error(outcomes, error) if error else outcomes


def cost(settings: Settings, components: int) -> Cost:
    layers, noisy = settings[Circuit].layers, settings[Noise].affects_gates
    qubits, backend = qubit_count(settings, components), _backend(settings)
    work = layers * qubits * (4.0 if noisy else 2.0) ** qubits
    width = measurement.observable_count(settings[Measurement].observables, qubits)
    eigenvalue_table = 16.0 * width * 2**qubits if width < 2**qubits else 0.0
    return Cost(
        width,
        simulation_bytes(qubits, layers, backend, noisy) + eigenvalue_table,
        (1e-2 if backend == "cirq" else 1e-4) + work * (1e-8 if noisy else 1e-9),
        advice="Use fewer qubits" + (", or no gate noise." if noisy else "."),
        threads=1 if noisy else 2 ** max(0, qubits - 15),
    )


def loaded_modules(settings: Settings) -> list[str]:
    return [backend_module(_backend(settings), settings[Noise].affects_gates)]


def _backend(settings: Settings) -> str:
    """Gate noise takes a density matrix, whatever the back end."""
    return "numba" if settings[Noise].affects_gates else settings[Simulator].backend


def build(settings: Settings, train: Array, seed: int) -> MeasuredCircuit:
    return MeasuredCircuit(settings, train, seed)
