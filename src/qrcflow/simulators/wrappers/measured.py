"""How a device reads a reservoir with memory (Mujal and colleagues, npj Quantum Inf. 9, 16)."""

import math
from typing import Any, get_args

from qrcflow.core.checks import one_of, real_number, whole_number
from qrcflow.errors import QrcflowError
from qrcflow.simulators.hamiltonians.spin_networks import as_hamiltonian
from qrcflow.simulators.memory.base import DeviceCost, RestartedReservoir, Simulator
from qrcflow.simulators.memory.spin_network import SpinNetwork
from qrcflow.simulators.wrappers.base import Wrapper
from qrcflow.simulators.wrappers.protocols import PROTOCOL_OF, WEAKEST, MeasurementProtocol
from qrcflow.simulators.wrappers.rewinding import Rewinding


class MeasuredReservoir(Wrapper):
    """A reservoir with memory as a device would read it, since a measurement disturbs the state.

    The protocols are those of Mujal and colleagues (npj Quantum Information 9, 16). The shots are
    those of `reservoir`. Without any, the features are the limit of many.

    Parameters
    ----------
    reservoir : reservoir
        A circuit or a Hamiltonian with memory, an `IsingReservoir` or a `DissipativeReservoir`.
    protocol : {"restarting", "rewinding", "weak", "projective"}
        "restarting": each shot is a new run, which is fed all earlier inputs again. The features
        are those of `reservoir` itself. "rewinding": it is fed only the latest `replay` inputs.
        "weak" and "projective": each shot is one run through the whole series, which is measured
        at every node and goes on. Each basis has runs of its own.
    replay : int
        For "rewinding": the number of inputs that a run is fed, the latest included.
    strength : float
        For "weak": g. Measuring a qubit gives ±g plus standard normal noise, and multiplies its
        coherences in that basis by exp(−g²/2). "projective" is the limit of large g.

    Examples
    --------
    >>> from qrcflow import IsingReservoir
    >>> ising = IsingReservoir(5, shots=1000)
    >>> MeasuredReservoir(ising, "rewinding", replay=20).device_cost(1200)
    DeviceCost(runs=3600000, steps=71430000)
    >>> MeasuredReservoir(ising, "weak", strength=0.3).device_cost(1200)
    DeviceCost(runs=3000, steps=3600000)
    """

    reservoir: RestartedReservoir

    def __init__(
        self,
        reservoir: Any,
        protocol: str,
        *,
        replay: int | None = None,
        strength: float | None = None,
    ) -> None:
        super().__init__(reservoir)
        if not isinstance(self.reservoir, RestartedReservoir):
            raise QrcflowError(
                f"A {type(self.reservoir).__name__} is measured in its own way, which its features "
                "and its device_cost already include."
            )
        if not self.reservoir.has_memory:
            raise QrcflowError("This reservoir has no memory that a measurement could disturb.")
        self.protocol = one_of("protocol", protocol, get_args(MeasurementProtocol))
        for name, value in {"replay": replay, "strength": strength}.items():
            if (value is not None) != (protocol == (user := PROTOCOL_OF[name])):
                raise QrcflowError(f"Give `{name}` with the protocol {user}, and with no other.")
        self.replay = None if replay is None else whole_number("replay", replay, 1)
        self.strength = None if strength is None else real_number("strength", strength, WEAKEST)
        self.columns = self.reservoir.columns

    def device_cost(self, steps: int) -> DeviceCost:
        """What the shots of a series would cost on a device, with this protocol.

        Parameters
        ----------
        steps : int
            The length of the series.

        Returns
        -------
        DeviceCost
            `runs` of the device, and the input `steps` in all of them.

        Examples
        --------
        >>> from qrcflow import IsingReservoir
        >>> MeasuredReservoir(IsingReservoir(5, shots=1000), "restarting").device_cost(1200)
        DeviceCost(runs=3600000, steps=2161800000)
        """
        self._require_shots()
        if self.protocol in ("restarting", "rewinding"):
            return self.reservoir.device_cost(steps, self.replay)
        runs = self.shots * len(self._general(self.columns or 1).reading.bases)
        return DeviceCost(runs, runs * whole_number("steps", steps, 1))

    def _keywords(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("reservoir", "protocol", "replay", "strength")
        }

    def _general(self, components: int) -> Any:
        """The reservoir as a circuit or a Hamiltonian."""
        inner = self.reservoir
        return as_hamiltonian(inner, components) if isinstance(inner, SpinNetwork) else inner

    def _build(self, components: int) -> Simulator:
        if self.protocol == "restarting":
            return self.reservoir.simulator(components)
        if self.replay:
            return Rewinding(
                self.reservoir.simulator(components), components, self.replay, self.width
            )
        from qrcflow.simulators.wrappers.online import OnlineSimulator

        return OnlineSimulator(self._general(components), self.strength or math.inf)
