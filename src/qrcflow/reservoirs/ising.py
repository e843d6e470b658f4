"""The spin network whose first qubits are replaced by each input."""

from dataclasses import asdict

from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, qubit_count
from qrcflow.reservoirs.quantum_memory import (
    InputSpan,
    ScaledMemory,
    measured,
    measured_cost,
    require_qubit_each,
)
from qrcflow.simulators.measurement import Shots
from qrcflow.simulators.memory.arguments import per_pair
from qrcflow.simulators.memory.ising import IsingReservoir, ising_bytes
from qrcflow.simulators.memory.spin_network import Reading, Spins
from qrcflow.simulators.wrappers.protocols import BackAction

IsingSpins, IsingReading = Spins.under("ising", __name__), Reading.under("ising", __name__)
IsingSpan = InputSpan.under("ising", __name__)

SETTINGS = (Qubits, IsingSpins, IsingReading, IsingSpan, Shots, BackAction)


def width(settings: Settings, components: int) -> int:
    return settings[IsingReading].width(qubit_count(settings, components))


def cost(settings: Settings, components: int) -> Cost:
    qubits, reading = qubit_count(settings, components), settings[IsingReading]
    require_qubit_each("ising", qubits, components, "circuit.qubits")
    if (couplings := settings[IsingSpins].couplings) is not None:
        per_pair("ising.couplings", couplings, qubits)
    shots = settings[Shots].shots or 0
    restarting = Cost(
        width(settings, components),
        ising_bytes(qubits, components, reading.nodes, reading.observables, shots),
        reading.nodes * (2e-4 + 2e-9 * 8.0**qubits / 2**components),
        1e-9 * qubits**2 * 8.0**qubits,
        "Use fewer qubits.",
    )
    return measured_cost(restarting, settings, qubits, reading.nodes)


def build(settings: Settings, train: Array, seed: int) -> ScaledMemory:
    quantum = IsingReservoir(
        qubit_count(settings, train.shape[1]),
        seed,
        **asdict(settings[IsingSpins]),
        **asdict(settings[IsingReading]),
        shots=settings[Shots].shots,
    )
    return ScaledMemory(measured(quantum, settings), train, settings[IsingSpan])
