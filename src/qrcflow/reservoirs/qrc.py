"""The quantum reservoir on a series: scale to angles, run the circuit, measure."""

from dataclasses import asdict

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, Reservoir, State, by_row, qubit_count
from qrcflow.reservoirs.shot_streams import copy_streams, start_streams
from qrcflow.simulators.angles import AngleMap, Angles
from qrcflow.simulators.measurement import Measurement, Shots, frequencies, with_readout_error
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
        mean = self.measurement.start(batch, self.quantum.qubits)
        return mean, start_streams(self.seed, self.shots, batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        mean, streams = state
        outcomes = by_row(self._outcomes, inputs)
        if self.shots:
            streams = copy_streams(streams)
            for run, rng in zip(outcomes, streams, strict=True):
                run[:] = frequencies(run, self.shots, rng)
        features, mean = self.measurement.features(outcomes, mean)
        return features, (mean, streams)

    def _outcomes(self, inputs: Array) -> Array:
        outcomes = self.quantum.probabilities(self.angles(inputs))
        error = self.readout_error
        return with_readout_error(outcomes, error) if error else outcomes


def cost(settings: Settings, components: int) -> Cost:
    layers, noisy = settings[Circuit].layers, settings[Noise].affects_gates
    qubits, backend = qubit_count(settings, components), _backend(settings)
    work = layers * qubits * (4.0 if noisy else 2.0) ** qubits
    width = settings[Measurement].width(qubits)
    eigenvalue_table = 16.0 * width * 2**qubits if width < 2**qubits else 0.0
    return Cost(
        width,
        simulation_bytes(qubits, layers, backend, noisy) + eigenvalue_table,
        (1e-2 if backend == "cirq" else 1e-4) + work * (1e-8 if noisy else 1e-9),
        advice="Use fewer qubits" + (", or no gate noise." if noisy else "."),
        threads=1 if noisy else 2 ** max(0, qubits - 15),
    )


def has_memory(settings: Settings) -> bool:
    return settings[Measurement].leak < 1


def loaded_modules(settings: Settings) -> list[str]:
    return [backend_module(_backend(settings), settings[Noise].affects_gates)]


def _backend(settings: Settings) -> str:
    """Gate noise takes a density matrix, whatever the back end."""
    return "numba" if settings[Noise].affects_gates else settings[Simulator].backend


def build(settings: Settings, train: Array, seed: int) -> MeasuredCircuit:
    return MeasuredCircuit(settings, train, seed)
