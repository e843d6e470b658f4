"""The reservoir of Sannia and colleagues (2024): driven spins that forget by losing energy."""

from dataclasses import dataclass
from typing import Any, Literal

from qrcflow.core.checks import checked_section
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import NonNegative, Section
from qrcflow.simulators.memory.base import Simulator
from qrcflow.simulators.memory.spin_network import Reading, SpinNetwork, Spins


@dataclass(frozen=True)
class Loss(Section):
    KEY = "dissipative"

    loss: NonNegative = 1.0
    """γ, the rate of loss."""
    jumps: Literal["local", "collective"] = "local"
    """Each qubit loses energy alone, or all do through one operator."""


def dissipative_bytes(qubits: int, nodes: int) -> float:
    return 128 * 4.0**qubits + 100 * nodes * 2.0**qubits


class DissipativeReservoir(SpinNetwork):
    """A spin network with loss, driven by the input (Sannia and colleagues, 2024).

    During a step with input s in [0, 1], dρ/dt = −i[H, ρ] + γ Σ_L (L ρ L† − ½{L†L, ρ}), where
    H = Σ_{i<j} J_ij X_i X_j + h Σ_i Z_i + h (1 + s) Σ_i X_i. With K components, qubit i is driven
    by component i mod K. Reading the features does not disturb the state.

    Parameters
    ----------
    qubits, seed, coupling, field, time, nodes, observables, shots, couplings
        As for `IsingReservoir`.
    loss : float
        γ.
    jumps : {"local", "collective"}
        The L are the σ⁻_i, or the one operator Σ_i σ⁻_i (Baumann and colleagues).

    Examples
    --------
    >>> DissipativeReservoir(3).run([0.2, 0.9, 0.5])[-1, :4].round(4)
    array([0.4157, 0.2029, 0.1185, 0.245 ])
    """

    def __init__(
        self,
        qubits: int,
        seed: int = 0,
        *,
        coupling: float = Spins.coupling,
        field: float = Spins.field,
        time: float = Spins.time,
        nodes: int = Reading.nodes,
        loss: float = Loss.loss,
        jumps: str = Loss.jumps,
        observables: str = Reading.observables,
        shots: int | None = None,
        couplings: Any = None,
    ) -> None:
        super().__init__(qubits, seed, coupling, field, time, nodes, observables, shots, couplings)
        checked = checked_section(Loss, loss=loss, jumps=jumps)
        self.loss, self.jumps = checked.loss, checked.jumps
        needed = dissipative_bytes(self.qubits, self.nodes)
        require_memory(needed, f"A dissipative reservoir of {qubits} qubits")

    def _keywords(self) -> dict[str, Any]:
        return super()._keywords() | {"loss": self.loss, "jumps": self.jumps}

    def _build(self, components: int) -> Simulator:
        from qrcflow.simulators.memory.lindblad import LindbladSimulator

        return LindbladSimulator(self, components, self.loss, self.jumps == "collective")
