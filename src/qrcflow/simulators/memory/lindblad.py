"""The Lindblad equation of the dissipative reservoir, by a Chebyshev series on ρ itself."""

import math

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory import paulis
from qrcflow.simulators.memory.chebyshev import bessel_weights, require_phase
from qrcflow.simulators.memory.lindblad_kernel import Generator, run_steps
from qrcflow.simulators.memory.simd import WIDTH, aligned_zeros
from qrcflow.simulators.memory.spin_network import SpinNetwork

# A series covers at most this much phase and decay. Longer ones lose digits by cancellation.
PHASE_OF_A_SERIES, DECAY_OF_A_SERIES = 20.0, 6.0
ENTRIES_AT_ONCE = 2**21


class LindbladSimulator:
    """Works in the eigenbasis of X, where the couplings and the drive are diagonal.

    What remains flips one qubit at a time, so a term of the series costs q 4^q, not 8^q. The state
    is the real matrix Re ρ + Im ρ in that basis, padded with zeros to 8 × 8 if it is smaller, and
    stored flat in tiles of 8 × 8.
    """

    def __init__(
        self, network: SpinNetwork, components: int, loss: float, collective: bool
    ) -> None:
        qubits, field = network.qubits, network.field
        self.network, self.size = network, 2**qubits
        self.side = max(WIDTH, self.size)
        z, padding = paulis.spins(qubits), (0, self.side - self.size)
        resting = paulis.pair_energies(network.couplings, qubits) + field * z.sum(axis=0)
        drive = field * np.array([z[k::components].sum(axis=0) for k in range(components)])
        self.resting, self.drive = np.pad(resting, padding), np.pad(drive, [(0, 0), padding])

        # Estimates of the middle decay rate and the highest frequency. They set only the speed,
        # since the series converges for any values and stops when its terms are small.
        decay = loss * ((qubits + 1) ** 2 / 8 if collective else qubits / 2)
        spread = np.ptp(resting + drive.sum(axis=0))
        frequency = max(math.hypot(spread, 2 * qubits * field), decay, 1 / network.time)
        require_phase(frequency * network.time, "Lower `time`, `coupling`, `field` or `loss`.")
        node = network.time / network.nodes
        self.series = math.ceil(
            node * max(frequency / PHASE_OF_A_SERIES, decay / DECAY_OF_A_SERIES)
        )
        duration = node / self.series
        self.weights = bessel_weights(frequency * duration, 1e-40) * math.exp(-decay * duration)
        self.scale = scale = 2 / frequency

        index = np.arange(self.side)
        self.rows = index // WIDTH * WIDTH * self.side + index % WIDTH * WIDTH
        self.columns = index // WIDTH * WIDTH**2 + index % WIDTH
        signs = np.pad(z[::-1], [(0, 0), padding]).ravel()
        self.generator = Generator(
            qubits, self.side, collective, scale * field, scale * loss, scale * decay, signs
        )

    def start(self, batch: int) -> Array:
        state = np.zeros((batch, self.side**2))
        state[:, self._places()] = 1 / self.size
        return state

    def density_matrices(self, state: Array) -> Array:
        stored = paulis.walsh_transform(paulis.walsh_transform(state[:, self._places()]).mT).mT
        return ((stored + stored.mT) + 1j * (stored - stored.mT)) / (2 * self.size)

    def advance(self, inputs: Array, state: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        network, state = self.network, state.copy()
        masks = np.arange(self.size) if network.needs_outcomes else network.masks
        features = np.empty((*inputs.shape[:2], network.width))
        work = aligned_zeros(5 if self.generator.collective else 3, self.side**2)
        signs = 1.0 - 2 * paulis.parity(np.arange(self.size))
        count = max(1, ENTRIES_AT_ONCE // (self.side**2 * network.nodes))
        for series, density, out in zip(inputs, state, features, strict=True):
            work[0] = density
            for first in range(0, len(series), count):
                energies = self.scale * (self.resting + series[first : first + count] @ self.drive)
                sums = np.empty((len(energies), network.nodes, 3, len(masks)))
                layout = self.rows, self.columns, signs, masks
                run_steps(self.generator, energies, self.weights, self.series, layout, work, sums)
                out[first : first + count] = self._features(sums, masks, rng)
            density[:] = work[0]
        return features, state

    def _features(self, sums: Array, masks: Array, rng: np.random.Generator) -> Array:
        # A string of w Y's brings a factor (−i)^w, and Im ρ another i if w is odd.
        sums[:, :, 1] *= np.where(np.bitwise_count(masks) & 2, -1, 1)
        strings = sums[:, :, ["xyz".index(basis) for basis in self.network.bases]]
        if self.network.needs_outcomes:
            return self.network.measure(paulis.walsh_transform(strings) / self.size, rng)
        return strings.reshape(len(sums), -1)

    def _places(self) -> Array:
        return self.rows[: self.size, None] + self.columns[: self.size]
