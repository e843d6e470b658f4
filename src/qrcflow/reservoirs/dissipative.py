"""The driven spin network with local or collective loss."""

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
from qrcflow.simulators.memory.dissipative import DissipativeReservoir, Loss, dissipative_bytes
from qrcflow.simulators.memory.spin_network import Reading, Spins
from qrcflow.simulators.wrappers.protocols import BackAction

DissipativeSpins, DissipativeReading = (
    Spins.under("dissipative", __name__),
    Reading.under("dissipative", __name__),
)
DissipativeSpan = InputSpan.under("dissipative", __name__)

SETTINGS = (Qubits, DissipativeSpins, Loss, DissipativeReading, DissipativeSpan, Shots, BackAction)


def width(settings: Settings, components: int) -> int:
    return settings[DissipativeReading].width(qubit_count(settings, components))


def cost(settings: Settings, components: int) -> Cost:
    qubits, spins = qubit_count(settings, components), settings[DissipativeSpins]
    require_qubit_each("dissipative", qubits, components, "circuit.qubits")
    if spins.couplings is not None:
        per_pair("dissipative.couplings", spins.couplings, qubits)
    nodes, is_collective = settings[DissipativeReading].nodes, settings[Loss].jumps == "collective"
    terms = 12 * nodes + 10 * qubits * spins.time * max(1, spins.coupling, settings[Loss].loss)
    restarting = Cost(
        width(settings, components),
        dissipative_bytes(qubits, nodes),
        1e-4 + (4e-9 if is_collective else 1e-9) * terms * qubits * 4.0**qubits,
        advice="Use fewer qubits.",
    )
    return measured_cost(restarting, settings, qubits, nodes)


def build(settings: Settings, train: Array, seed: int) -> ScaledMemory:
    quantum = DissipativeReservoir(
        qubit_count(settings, train.shape[1]),
        seed,
        **asdict(settings[DissipativeSpins]),
        **asdict(settings[DissipativeReading]),
        **asdict(settings[Loss]),
        shots=settings[Shots].shots,
    )
    return ScaledMemory(measured(quantum, settings), train, settings[DissipativeSpan])
