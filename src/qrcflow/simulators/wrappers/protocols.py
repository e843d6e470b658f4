"""The ways in which a device can read a reservoir with memory, as settings."""

from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Ge

from qrcflow.core.settings import Count, Section, Settings

MeasurementProtocol = Literal["restarting", "rewinding", "weak", "projective"]
# Below this the noise of a long Pauli string overflows.
WEAKEST = 1e-3
# Each option, and the one protocol that takes it.
PROTOCOL_OF = {"replay": "rewinding", "strength": "weak"}


@dataclass(frozen=True)
class BackAction(Section):
    KEY = "measurement"

    protocol: MeasurementProtocol = "restarting"
    """How a reservoir with memory is read. Only `restarting` gives its undisturbed features."""
    replay: Count = 20
    """The number of inputs that each run is fed, with `rewinding`."""
    strength: Annotated[float, Ge(WEAKEST)] = 0.5
    """g, with `weak`: a qubit's pointer moves by ±g, in units of its noise."""

    def unused(self, settings: Settings) -> dict[str, str]:
        return {
            name: "measurement.protocol"
            for name, protocol in PROTOCOL_OF.items()
            if protocol != self.protocol
        }
