"""The reservoir that keeps some qubits, and measures and resets the others."""

from dataclasses import asdict, dataclass
from typing import Annotated, Literal

from annotated_types import Ge, Le

from qrcflow.core.checks import require
from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, qubit_count
from qrcflow.reservoirs.quantum_memory import InputSpan, ScaledMemory, require_qubit_each
from qrcflow.simulators.measurement import Shots
from qrcflow.simulators.memory.arguments import per_pair, per_qubit
from qrcflow.simulators.memory.base import MOST_TRAJECTORIES
from qrcflow.simulators.memory.nisqrc import (
    LARGEST_REGISTER,
    MEMORY_QUBITS,
    READOUT_QUBITS,
    Hamiltonian,
    NisqrcReservoir,
    nisqrc_bytes,
)


@dataclass(frozen=True)
class Register(Section):
    KEY = "nisqrc"

    memory: Annotated[int, Ge(0), Le(LARGEST_REGISTER)] = MEMORY_QUBITS
    """Qubits that are kept."""
    readout: Annotated[int, Ge(1), Le(LARGEST_REGISTER)] | Literal["rest"] | None = None
    """Qubits that are measured. `rest` is q − memory. Null is the same if `circuit.qubits` is set;
    if not it is 4, or as many as give each input a qubit."""


NisqrcSpan = InputSpan.under("nisqrc", __name__)

SETTINGS = (Qubits, Register, Hamiltonian, NisqrcSpan, Shots)


def readout_qubits(settings: Settings, components: int) -> int:
    register, given = settings[Register], settings[Qubits].qubits
    qubits = qubit_count(settings, components)
    if isinstance(register.readout, int):
        agrees = given in (None, register.memory + register.readout)
        require(agrees, "nisqrc.readout", register.readout, f"null, or q − memory for q = {given}")
        return register.readout
    if register.readout is None and given is None:
        return max(READOUT_QUBITS, components - register.memory)
    require(register.memory < qubits, "nisqrc.memory", register.memory, f"below q = {qubits}")
    return qubits - register.memory


def width(settings: Settings, components: int) -> int:
    return 2 ** readout_qubits(settings, components)


def cost(settings: Settings, components: int) -> Cost:
    memory, readout = settings[Register].memory, readout_qubits(settings, components)
    qubits, shots, own = memory + readout, settings[Shots].shots or 0, settings[Hamiltonian]
    require_qubit_each("nisqrc", qubits, components, "nisqrc.readout or circuit.qubits")
    for name, check in ("couplings", per_pair), ("fields", per_qubit), ("input_weights", per_qubit):
        if (values := getattr(own, name)) is not None:
            check(own.dotted(name), values, qubits)
    work = 10 * qubits**2 * own.time + 2**memory + min(shots, MOST_TRAJECTORIES)
    return Cost(
        2**readout,
        nisqrc_bytes(memory, readout, shots),
        1e-4 + 1e-9 * work * 2.0 ** (qubits + memory),
        advice="Use fewer qubits.",
    )


def build(settings: Settings, train: Array, seed: int) -> ScaledMemory:
    quantum = NisqrcReservoir(
        settings[Register].memory,
        readout_qubits(settings, train.shape[1]),
        seed,
        **asdict(settings[Hamiltonian]),
        shots=settings[Shots].shots,
    )
    return ScaledMemory(quantum, train, settings[NisqrcSpan])
