"""The reservoir of Hu and colleagues (arXiv 2312.16165): measure some qubits, and reset them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qrcflow.core.checks import checked_section, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import MOST_QUBITS, Positive, Section
from qrcflow.simulators.memory.arguments import per_pair, per_qubit
from qrcflow.simulators.memory.base import MOST_TRAJECTORIES, DeviceCost, MemoryReservoir, Simulator

MEMORY_QUBITS, READOUT_QUBITS = 2, 4
LARGEST_REGISTER = MOST_QUBITS // 2


@dataclass(frozen=True)
class Hamiltonian(Section):
    KEY = "nisqrc"

    time: Positive = 1.0
    """The length of a step."""
    couplings: Sequence[float] | None = None
    """Your own J, for the pairs (0,1), (0,2), …. Null draws it from the seed."""
    fields: Sequence[float] | None = None
    """Your own a, the field along X on each qubit."""
    input_weights: Sequence[float] | None = None
    """Your own b, the strength of the input on each qubit."""


def nisqrc_bytes(memory: int, readout: int, shots: int) -> float:
    qubits = memory + readout
    per_state = 640 * 2.0**memory + 32 * qubits + 48 * min(shots, MOST_TRAJECTORIES)
    return per_state * 2.0**qubits


class NisqrcReservoir(MemoryReservoir):
    """A reservoir that runs on hardware with mid-circuit measurement (Hu and colleagues).

    A step with input u applies exp(−i time H), with H = Σ a_i X_i + Σ_{i<j} J_ij Z_i Z_j +
    u Σ b_i Z_i. Then the last `readout` qubits are measured and reset to |0⟩. The features are
    the 2^readout outcome probabilities, averaged over earlier outcomes. With K components, qubit i
    is driven by component i mod K.

    Parameters
    ----------
    memory : int
        The number of qubits that are kept.
    readout : int
        The number of qubits that are measured and reset.
    seed : int
        Draws a = 2 + 2 randn, b = 0.5 + 0.5 randn and J = rand from `numpy.random.RandomState`,
        as the authors do, and the shots.
    time : float
        The length of a step.
    shots : int, optional
        The features are outcome frequencies of this many runs through the whole series. Each
        outcome disturbs the memory of its run, so errors are correlated in time. Up to 1,024 runs
        are simulated one by one. For more, the error of 1,024 is scaled down, which keeps its
        mean and all its covariances. The features are exact without `shots`.
    couplings : array, optional
        Your own J: a symmetric or upper triangular (q, q) matrix, or a list over the pairs
        (0,1), (0,2), ….
    fields, input_weights : array, (q,), optional
        Your own a and b.

    Examples
    --------
    >>> NisqrcReservoir(seed=17462).run([0.3, -1.2, 2.0])[-1, :3].round(4)
    array([0.4798, 0.0395, 0.0735])
    """

    # The arrays that the seed drew, which another seed draws again. An older pickle names none.
    _drawn: Sequence[str] = ()

    def __init__(
        self,
        memory: int = MEMORY_QUBITS,
        readout: int = READOUT_QUBITS,
        seed: int = 0,
        *,
        time: float = Hamiltonian.time,
        shots: int | None = None,
        couplings: Any = None,
        fields: Any = None,
        input_weights: Any = None,
    ) -> None:
        self.memory = whole_number("memory", memory, 0, LARGEST_REGISTER)
        self.readout = whole_number("readout", readout, 1, LARGEST_REGISTER)
        qubits = self.memory + self.readout
        super().__init__(qubits, whole_number("seed", seed, 0, 2**32 - 1), shots)
        self.time = checked_section(Hamiltonian, time=time).time
        needed = nisqrc_bytes(self.memory, self.readout, self.shots)
        require_memory(needed, f"A NISQRC reservoir of {memory} + {readout} qubits")
        rng = np.random.RandomState(self.seed)
        a, b = 2 + 2 * rng.randn(qubits), 0.5 + 0.5 * rng.randn(qubits)
        drawn = np.triu(rng.rand(qubits, qubits), 1)
        self.fields = per_qubit("fields", a if fields is None else fields, qubits)
        self.input_weights = per_qubit(
            "input_weights", b if input_weights is None else input_weights, qubits
        )
        self.couplings = per_pair("couplings", drawn if couplings is None else couplings, qubits)
        given = {"couplings": couplings, "fields": fields, "input_weights": input_weights}
        self._drawn = [name for name, values in given.items() if values is None]

    def _keywords(self) -> dict[str, Any]:
        names = "memory", "readout", "seed", "time", "couplings", "fields", "input_weights"
        keywords = {name: None if name in self._drawn else getattr(self, name) for name in names}
        return keywords | {"shots": self.shots or None}

    @property
    def width(self) -> int:
        return 2**self.readout

    def device_cost(self, steps: int) -> DeviceCost:
        """What the shots of a series would cost on a device: each is one run through all of it.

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
        >>> NisqrcReservoir(shots=1000).device_cost(1200)
        DeviceCost(runs=1000, steps=1200000)
        """
        self._require_shots()
        return DeviceCost(self.shots, self.shots * whole_number("steps", steps, 1))

    def _build(self, components: int) -> Simulator:
        from qrcflow.simulators.memory.kraus import KrausSimulator

        return KrausSimulator(self, components)
