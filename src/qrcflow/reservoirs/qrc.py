"""The quantum reservoir on a series: scale to angles, run the circuit, measure."""

from dataclasses import asdict, replace
from functools import cached_property

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, Reservoir, State, by_row, qubit_count
from qrcflow.reservoirs.shot_streams import copy_streams, start_streams
from qrcflow.reservoirs.span import USUAL_SAMPLES, SpanCoordinates
from qrcflow.simulators import mps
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
MOST_CHAIN_SHOTS = 10**7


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


class MeasuredChain(MeasuredCircuit):
    """The same on the back end mps, where nothing holds 2^q numbers.

    In place of the probabilities, it gives their coordinates in the span of the training samples.
    """

    def __init__(self, settings: Settings, train: Array, seed: int) -> None:
        _require_chain_can_measure(settings)
        super().__init__(settings, train, seed)
        self.train = train

    def start(self, batch: int) -> State:
        mean, streams = np.zeros((batch, 0)), start_streams(self.seed, self.shots, batch)
        if self.measurement.leak < 1:
            width = self.measurement.width(self.quantum.qubits)
            is_span = self.measurement.observables == "probabilities"
            mean = np.zeros((batch, self._span.width if is_span else width))
        return mean, streams

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        from qrcflow.simulators.mps import readings

        (mean, streams), angles = state, by_row(self.angles, inputs)
        chain, pairs = self.quantum._chain, self.measurement.observables == "zz"
        error, shots = self.readout_error, self.shots
        if self.measurement.observables == "probabilities":
            values = by_row(self._span, angles)
        elif shots:
            streams = copy_streams(streams)
            values = np.array(
                [
                    [readings.sampled(chain, sample, pairs, error, shots, rng) for sample in run]
                    for run, rng in zip(angles, streams, strict=True)
                ]
            )
        else:
            values = by_row(lambda rows: readings.exact(chain, rows, pairs, error), angles)
        # The values are read already, so only the leak is left to do.
        leaky = replace(self.measurement, observables="probabilities")
        features, mean = leaky.features(values, mean)
        return features, (mean, streams)

    @cached_property
    def _span(self) -> SpanCoordinates:
        qubits, train = self.quantum.qubits, self.angles(self.train)
        return SpanCoordinates(self.quantum.kernel, train, 2**qubits, 2 ** (-qubits / 2))


def _require_chain_can_measure(settings: Settings) -> None:
    shots, error = settings[Shots].shots, settings[Noise].readout_error
    if settings[Measurement].observables == "probabilities":
        remedy = "with the probabilities of mps. Set measurement.observables to z or zz, or use "
        remedy += mps.STATE_VECTOR
        require(not shots, "measurement.shots", shots, f"null {remedy}")
        require(not error, "noise.readout_error", error, f"0 {remedy}")
    limit = f"at most {MOST_CHAIN_SHOTS:,} with mps, which draws each one. For more, use "
    require((shots or 0) <= MOST_CHAIN_SHOTS, "measurement.shots", shots, limit + mps.STATE_VECTOR)


def _chain_cost(settings: Settings, qubits: int) -> Cost:
    circuit, measurement = settings[Circuit], settings[Measurement]
    mps.require_supported(circuit.layers, circuit.encoding)
    _require_chain_can_measure(settings)
    side, width = mps.side(circuit.layers), measurement.width(qubits)
    starts = side if circuit.ring else 1
    if works_from_gram(settings):
        width, seconds = min(width, USUAL_SAMPLES), 2e-10 * USUAL_SAMPLES * side**3 * starts**2
    else:
        per_qubit = (settings[Shots].shots or 0) + width / qubits
        seconds = 1e-5 + 1e-9 * per_qubit * side**2 * starts
    return Cost(width, 1e8 + 1e3 * qubits * side**2, qubits * seconds, advice="Use fewer samples.")


def cost(settings: Settings, components: int) -> Cost:
    if _backend(settings) == "mps":
        return _chain_cost(settings, qubit_count(settings, components))
    layers, noisy = settings[Circuit].layers, settings[Noise].affects_gates
    qubits, backend = qubit_count(settings, components), _backend(settings)
    work = layers * qubits * (4.0 if noisy else 2.0) ** qubits
    width = settings[Measurement].width(qubits)
    eigenvalue_table = 16.0 * width * 2**qubits if width < 2**qubits else 0.0
    return Cost(
        width,
        simulation_bytes(qubits, layers, backend, noisy) + eigenvalue_table,
        (1e-2 if backend == "cirq" else 1e-4) + work * (1e-8 if noisy else 1e-9),
        advice=f"Use fewer qubits, or {'no gate noise' if noisy else 'circuit.backend: mps'}.",
        threads=1 if noisy else 2 ** max(0, qubits - 15),
    )


def has_memory(settings: Settings) -> bool:
    return settings[Measurement].leak < 1


def works_from_gram(settings: Settings) -> bool:
    return _backend(settings) == "mps" and settings[Measurement].observables == "probabilities"


def loaded_modules(settings: Settings) -> list[str]:
    if _backend(settings) == "mps":
        return ["qrcflow.simulators.mps.kernel", "qrcflow.simulators.mps.readings"]
    return [backend_module(_backend(settings), settings[Noise].affects_gates)]


def _backend(settings: Settings) -> str:
    """Gate noise takes a density matrix, whatever the back end."""
    return "numba" if settings[Noise].affects_gates else settings[Simulator].backend


def build(settings: Settings, train: Array, seed: int) -> MeasuredCircuit:
    kind = MeasuredChain if _backend(settings) == "mps" else MeasuredCircuit
    return kind(settings, train, seed)
