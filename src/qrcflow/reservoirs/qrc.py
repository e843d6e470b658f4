"""The quantum reservoir on a series: scale to angles, run the circuit, measure."""

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.reservoirs import Cost, qubit_count
from qrcflow.simulators import measurement
from qrcflow.simulators.angles import AngleMap
from qrcflow.simulators.quantum_reservoir import QuantumReservoir, backend_module, simulation_bytes

SETTINGS = ("circuit", "noise", "measurement")


class MeasuredCircuit:
    """m_t = (1 − leak) m_{t−1} + leak · f(x_t), from m = 0, where f is what is measured."""

    def __init__(self, settings: Settings, angles: AngleMap, seed: int) -> None:
        circuit, noise = settings["circuit"], settings["noise"]
        self.angles, self.seed = angles, seed
        self.measurement, self.readout_error = settings["measurement"], noise["readout_error"]
        self.quantum = QuantumReservoir(
            len(angles.order),
            seed,
            circuit["layers"],
            circuit["coupling"],
            circuit["ring"],
            circuit["backend"],
            encoding=circuit["encoding"],
            entangler=circuit["entangler"],
            depolarizing=noise["depolarizing"],
            damping=noise["damping"],
        )
        # Apart from the stream that drew the circuit, and never reset: no shot is ever repeated.
        self.shot_rng = np.random.default_rng([seed, 1])
        self.reset()

    def reset(self) -> None:
        self.memory: Array | float = 0.0

    def run(self, inputs: Array) -> Array:
        outcomes = self.quantum.probabilities(self.angles(inputs))
        if self.readout_error:
            outcomes = measurement.with_readout_error(outcomes, self.readout_error)
        if shots := self.measurement["shots"]:
            outcomes = measurement.frequencies(outcomes, shots, self.shot_rng)
        features = measurement.observe(outcomes, self.measurement["observables"])
        if (leak := self.measurement["leak"]) < 1:
            for row in features:
                row[:] = self.memory = (1 - leak) * self.memory + leak * row
        return features


def cost(settings: Settings, components: int) -> Cost:
    circuit, noisy = settings["circuit"], _has_gate_noise(settings)
    qubits = qubit_count(settings, components)
    work = circuit["layers"] * qubits * (4.0 if noisy else 2.0) ** qubits
    overhead = 1e-2 if circuit["backend"] == "cirq" else 1e-4
    width = measurement.observable_count(settings["measurement"]["observables"], qubits)
    eigenvalue_table = 16.0 * width * 2**qubits if width < 2**qubits else 0.0
    return Cost(
        width,
        simulation_bytes(qubits, circuit["layers"], circuit["backend"], noisy) + eigenvalue_table,
        overhead + work * (1e-8 if noisy else 1e-9),
        advice="Use fewer qubits" + (", or no gate noise." if noisy else "."),
        threads=1 if noisy else 2 ** max(0, qubits - 15),
    )


def loaded_modules(settings: Settings) -> list[str]:
    return [backend_module(settings["circuit"]["backend"], _has_gate_noise(settings))]


def _has_gate_noise(settings: Settings) -> bool:
    return bool(settings["noise"]["depolarizing"] or settings["noise"]["damping"])


def build(settings: Settings, train: Array, seed: int) -> MeasuredCircuit:
    qubits = qubit_count(settings, train.shape[1])
    return MeasuredCircuit(settings, AngleMap.fit(train, qubits, settings["circuit"]), seed)
