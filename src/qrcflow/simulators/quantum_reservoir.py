"""The quantum reservoir as users meet it: angles in, probabilities out."""

import warnings
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from qrcflow.core.checks import checked_section, whole_number
from qrcflow.core.machine import require_memory, thread_count, within_memory
from qrcflow.core.settings import (
    LONGEST_CHAIN,
    MOST_QUBITS,
    Count,
    Probability,
    Section,
    Settings,
    field_names,
)
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators import mps
from qrcflow.simulators.ansatz import Ansatz
from qrcflow.simulators.estimator import Estimator
from qrcflow.simulators.installed import NO_QSIM, installed_backend

if TYPE_CHECKING:
    import cirq

    from qrcflow.simulators.mps.chain import Chain

# The working memory of each back end, with two layers.
BYTES_PER_AMPLITUDE = {"qsim": 40, "numba": 136, "cirq": 96}
BYTES_PER_DENSITY_ENTRY = 160
NUMBA_BYTES_PER_THREAD = 84  # for each amplitude and each thread after the first

Backend = Literal["qsim", "numba", "cirq", "mps"]
Encoding = Literal["ry", "amplitude", "iqp"]


@dataclass(frozen=True)
class Circuit(Section):
    KEY = "circuit"

    layers: Count = 2
    """Layers of random rotations and entangling gates."""
    coupling: float = 0.5
    """c, in the phase RZ(c φ) after each entangling gate."""
    ring: bool = False
    """Also entangle the last qubit with the first."""
    encoding: Encoding = "ry"
    """How the angles φ enter the state."""
    entangler: Literal["cnot", "cz", "none"] = "cnot"
    """The gate between neighbours."""


@dataclass(frozen=True)
class Noise(Section):
    KEY = "noise"

    depolarizing: Probability = 0.0
    """On every qubit, after the encoding and after each layer."""
    damping: Probability = 0.0
    """Amplitude damping, at the same places."""
    readout_error: Probability = 0.0
    """The chance that a measured bit flips."""

    @property
    def affects_gates(self) -> bool:
        return bool(self.depolarizing or self.damping)


@dataclass(frozen=True)
class Simulator(Section):
    KEY = "circuit"

    backend: Backend = "qsim"
    """qsim is single precision, numba double, cirq the slow reference, and mps for many qubits."""

    def unused(self, settings: Settings) -> dict[str, str]:
        noise = settings[Noise]
        cause = "noise.depolarizing" if noise.depolarizing else "noise.damping"
        return {"backend": cause} if noise.affects_gates else {}


def backend_module(backend: str, noisy: bool) -> str:
    return f"qrcflow.simulators.{'density' if noisy else _for_all_outcomes(backend)}_backend"


def _for_all_outcomes(backend: str) -> str:
    """A matrix product state saves nothing where all 2^q probabilities are wanted."""
    return "numba" if backend == "mps" else backend


def simulation_bytes(qubits: int, layers: int, backend: str, noisy: bool) -> float:
    if noisy:
        return BYTES_PER_DENSITY_ENTRY * 4.0**qubits
    backend = _for_all_outcomes(backend)
    diagonals = 16 * max(0, layers - 2) if backend == "numba" else 0
    return (BYTES_PER_AMPLITUDE[backend] + diagonals) * 2.0**qubits


class QuantumReservoir(Estimator):
    """A fixed random circuit whose basis probabilities are the features.

    From |0…0⟩: encode the angles φ (`encoding`: ry, amplitude or iqp). Then, in each layer l,
    RX(θ[l,i,0]), RY(θ[l,i,1]), RZ(θ[l,i,2]) on each qubit i, and along the chain (closed, with
    `ring`) the `entangler` (cnot, cz or none) from i to i+1 and RZ(coupling · φ_i) on i+1.
    θ is uniform on [0, 2π), drawn from `seed`.

    Parameters
    ----------
    qubits : int
        q. There are 2^q features.
    seed : int
        Draws θ.
    layers, coupling, ring, encoding, entangler
        As above.
    backend : str
        qsim (single precision), numba (double precision), cirq (the slow reference), or mps.
        mps gives the exact `kernel` of up to 1,024 qubits, for 1 to 3 layers and the encoding ry.
        Where qsim is not installed, numba takes its place, with a warning.
    depolarizing, damping : float
        Above 0, these channels act on every qubit after the encoding and after each layer. The
        exact average then comes from a density matrix, on any back end.

    Examples
    --------
    >>> reservoir = QuantumReservoir(3, seed=0, backend="numba")
    >>> probabilities = reservoir.probabilities([[0.3, 1.1, 2.5]])
    >>> probabilities.shape, round(float(probabilities[0, 0]), 6)
    ((1, 8), 0.246313)
    >>> QuantumReservoir(1000, backend="mps").kernel(np.ones((5, 1000))).shape
    (5, 5)
    """

    fitted_range = (0.0, np.pi)

    def __init__(
        self,
        qubits: int,
        seed: int = 0,
        layers: int = Circuit.layers,
        coupling: float = Circuit.coupling,
        ring: bool = Circuit.ring,
        backend: str = Simulator.backend,
        *,
        encoding: str = Circuit.encoding,
        entangler: str = Circuit.entangler,
        depolarizing: float = Noise.depolarizing,
        damping: float = Noise.damping,
    ) -> None:
        qubits = whole_number("qubits", qubits, 1, LONGEST_CHAIN)
        seed = whole_number("seed", seed, 0)
        circuit = checked_section(
            Circuit,
            layers=layers,
            coupling=coupling,
            ring=ring,
            encoding=encoding,
            entangler=entangler,
        )
        noise = checked_section(Noise, depolarizing=depolarizing, damping=damping)
        checked_section(Simulator, backend=backend)
        self.qubits, self.seed, self.backend = qubits, seed, installed_backend(backend)
        self._noise = (noise.depolarizing, noise.damping) if noise.affects_gates else None
        if self.backend != backend and not self._noise:
            warnings.warn(NO_QSIM, RuntimeWarning, stacklevel=2)
        theta = np.random.default_rng(seed).uniform(0, 2 * np.pi, (circuit.layers, qubits, 3))
        self._ansatz = Ansatz(theta, circuit.coupling, circuit.ring, entangler, encoding)
        if self._is_chain:
            mps.require_supported(circuit.layers, encoding)
        else:
            self._room_for(0)

    def probabilities(self, angles: Any) -> Array:
        """(samples, q) angles in radians → (samples, 2^q), qubit 0 the most significant bit."""
        angles = self._checked(angles, dimensions=2)
        with self._room_for(len(angles)):
            probabilities = np.empty((len(angles), 2**self.qubits))
            self._simulator.fill(angles, probabilities)
        return probabilities

    def kernel(self, A: Any, B: Any = None) -> Array:
        """k(x, x′) = 2^q Σ_s p_s(x) p_s(x′) for angles A, (a, q), and B, (b, q): (a, b).

        Without B, it is that of A with itself. Uniform outcomes would give 1. On the back end mps
        the work is linear in q; the others compute all probabilities first.
        """
        rows = self._checked(A, dimensions=2)
        columns = None if B is None else self._checked(B, dimensions=2)
        count = len(rows if columns is None else columns)
        needed = 32.0 * len(rows) * count + 128.0 * (len(rows) + count) * self.qubits
        with within_memory(needed, f"The kernel of {len(rows):,} by {count:,} samples"):
            if self._is_chain:
                from qrcflow.simulators.mps.kernel import kernel

                return kernel(self._chain, rows, columns)
            ours = self.probabilities(rows)
            theirs = ours if columns is None else self.probabilities(columns)
            return 2**self.qubits * (ours @ theirs.T)

    def circuit(self, angles: Any) -> "cirq.Circuit":
        """The Cirq circuit for one sample's angles, (q,), with its noise channels."""
        from qrcflow.simulators.circuit import noise_channels, reservoir_circuit

        channels = noise_channels(*self._noise) if self._noise else []
        return reservoir_circuit(self._ansatz, self._checked(angles, dimensions=1), channels)

    def to_qasm(self, angles: Any, dialect: str = "qasm2") -> str:
        """OpenQASM for one sample's angles, (q,), with every qubit measured.

        `dialect` is qasm2, qasm3 or braket. Noise channels have no form there and are left out.
        """
        from qrcflow.simulators.circuit import instructions, reservoir_circuit
        from qrcflow.simulators.qasm import program

        circuit = reservoir_circuit(self._ansatz, self._checked(angles, dimensions=1))
        return program(self.qubits, instructions(circuit), dialect)

    def _keywords(self) -> dict[str, Any]:
        named = {key.partition(".")[2]: value for key, value in self._settings().items()}
        return named | {"seed": self.seed}

    def _settings(self) -> dict[str, Any]:
        """The dotted keys that give this circuit as a model."""
        values = {f"circuit.{name}": getattr(self._ansatz, name) for name in field_names(Circuit)}
        if self._noise:
            values["noise.depolarizing"], values["noise.damping"] = self._noise
        return values | {"circuit.qubits": self.qubits, "circuit.backend": self.backend}

    @property
    def _is_chain(self) -> bool:
        return self.backend == "mps" and not self._noise

    @cached_property
    def _chain(self) -> "Chain":
        from qrcflow.simulators.mps.chain import Chain

        return Chain(self._ansatz)

    def _room_for(self, samples: int) -> AbstractContextManager[None]:
        """Refuses a state vector that cannot fit beside so many samples' probabilities."""
        qubits, noisy = self.qubits, self._noise is not None
        what = f"{samples:,} samples of {qubits} qubits" if samples else f"{qubits} qubits"
        advice = "The back end mps gives the `kernel` without them, if the gates have no noise."
        if qubits > MOST_QUBITS:
            raise QrcflowError(f"{what} would need 2^{qubits} amplitudes. {advice}")
        needed = simulation_bytes(qubits, self._ansatz.layers, self.backend, noisy)
        needed += 8 * samples * 2.0**qubits
        if _for_all_outcomes(self.backend) == "numba" and not noisy and samples:
            needed += NUMBA_BYTES_PER_THREAD * (min(thread_count(), samples) - 1) * 2.0**qubits
        try:
            require_memory(needed, what)
        except QrcflowError as error:
            raise QrcflowError(f"{error} That is for 2^{qubits} amplitudes. {advice}") from None
        return within_memory(needed, what)

    @cached_property
    def _simulator(self) -> Any:
        module = import_module(backend_module(self.backend, self._noise is not None))
        return module.Backend(self._ansatz, *(self._noise or ()))

    def _checked(self, angles: Any, dimensions: int) -> Array:
        try:
            angles = np.asarray(angles).astype(float, casting="same_kind", copy=False)
        except (TypeError, ValueError) as error:
            raise QrcflowError("angles must be an array of real numbers.") from error
        if angles.ndim != dimensions or angles.shape[-1] != self.qubits:
            shape = f"(samples, {self.qubits})" if dimensions == 2 else f"({self.qubits},)"
            raise QrcflowError(f"angles must have shape {shape}, not {angles.shape}.")
        if not np.isfinite(angles).all():
            place = np.argwhere(~np.isfinite(angles))[0].tolist()
            raise QrcflowError(f"angles{place} is {angles[tuple(place)]}; angles must be finite.")
        return angles
