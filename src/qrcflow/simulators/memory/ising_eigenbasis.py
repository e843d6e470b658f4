"""The Ising reservoir in the eigenbasis of H₀, where a virtual node costs no matrix product."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.ising_kernel import Basis, Tiles, Work, run_steps
from qrcflow.simulators.memory.ising_sectors import IsingSectors, input_amplitudes
from qrcflow.simulators.memory.paulis import parity
from qrcflow.simulators.memory.simd import WIDTH, aligned, aligned_zeros
from qrcflow.simulators.memory.spin_network import SpinNetwork


class EigenbasisSimulator(IsingSectors):
    """A Hermitian ρ is stored as the real matrix Re ρ + Im ρ, on which real rotations act alike.

    In the eigenbasis, ρ_ij only turns by exp(−i (E_i − E_j) t). Z and the pairs P_i P_j conserve
    parity and read the entries within a sector. X and Y read those between the two sectors.
    """

    def __init__(self, network: SpinNetwork, components: int) -> None:
        super().__init__(network, components)
        self.order = np.argsort(parity(np.arange(self.kept)), kind="stable")
        # Sectors of fewer than eight states are filled up to one tile with zero vectors.
        self.side = max(WIDTH, self.states.shape[1])
        padding = (0, self.side - self.states.shape[1])
        self.energies = np.pad(self.energies, [(0, 0), padding])
        self.vectors = aligned(np.pad(self.vectors, [(0, 0), (0, 0), padding]))
        self.basis = Basis(
            self.vectors,
            (self.states // self.kept).reshape(2, self.kept, -1),
            aligned(self.vectors.reshape(2, 2, self.kept // 2, -1).mT),
        )
        strings = [(basis, int(mask)) for basis in network.bases for mask in network.masks]
        odd = [s for s in strings if s[0] != "z" and s[1].bit_count() == 1]
        even = [s for s in strings if s not in odd]
        columns = np.array([(even + odd).index(string) for string in strings])
        self.columns = (len(strings) * np.arange(network.nodes)[:, None] + columns).ravel()
        self.within = self._tiles([(0, 0), (1, 1)], even, 0)
        self.between = self._tiles([(0, 1)], odd, len(even))

    def advance(self, inputs: Array, state: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        rows, columns = self.order[:, None], self.order
        stored, work = (state.real + state.imag)[:, rows, columns], self._work()
        features = np.empty((*inputs.shape[:2], self.network.width))
        # In parts, so that Ctrl-C is heard.
        count = max(1, min(256, 2**32 // self.states.size**3))
        for series, kept, out in zip(inputs, stored, features, strict=True):
            work.kept[:] = kept
            for first in range(0, len(series), count):
                amplitudes = input_amplitudes(series[first : first + count])
                part = out[first : first + count]
                run_steps(amplitudes, self.basis, self.within, self.between, work, part)
                part[:] = part.take(self.columns, axis=1)
            kept[:] = work.kept / work.kept.trace()
        state = np.empty_like(state)
        state[:, rows, columns] = (stored + stored.mT) / 2 + 0.5j * (stored - stored.mT)
        return features, state

    def _work(self) -> Work:
        kept, side = self.kept, self.side
        return Work(
            kept=aligned_zeros(kept, kept),
            embedding=aligned_zeros(2, kept, side),
            product=aligned_zeros(kept, side),
            density=aligned_zeros(2, 2, side, side),
            rotated=aligned_zeros(self.states.shape[1], side),
            blocks=aligned_zeros(2, 2, 2, kept // 2, kept // 2),
            tile=aligned_zeros(2 * WIDTH**2),
            sums=aligned_zeros(WIDTH * self.network.width),
        )

    def _tiles(
        self, blocks: list[tuple[int, int]], strings: list[tuple[str, int]], first: int
    ) -> Tiles:
        """One of each mirrored pair of tiles in these blocks, with the strings that read them."""
        side, count, within = self.side, self.side // WIDTH, len(blocks) == 2
        i, j = np.triu_indices(count) if within else np.indices((count, count)).reshape(2, -1)

        def tiled(matrices: list[Array]) -> Array:
            return np.concatenate(
                [m.reshape(count, WIDTH, count, WIDTH)[i, :, j] for m in matrices]
            )

        upper = np.concatenate(
            [((2 * p + r) * side + WIDTH * i) * side + WIDTH * j for p, r in blocks]
        )
        lower = np.concatenate(
            [((2 * r + p) * side + WIDTH * j) * side + WIDTH * i for p, r in blocks]
        )
        weights = aligned_zeros(len(upper), len(strings), WIDTH, WIDTH)
        for k, string in enumerate(strings):
            weights[:, k] = tiled([self._operator(*string, *block) for block in blocks])
        weights *= np.where(upper == lower, 1.0, 2.0)[:, None, None, None]
        # Tiles that nothing reads go through the whole step in one turn.
        turns = self.network.nodes if strings else 1
        gaps = tiled([self.energies[p, :, None] - self.energies[r] for p, r in blocks])
        angles = gaps.ravel() * self.network.time / turns
        end = first + len(strings)
        middle = end - sum(basis == "y" and not within for basis, _ in strings)
        cos, sin = aligned(np.cos(angles)), aligned(np.sin(angles))
        return Tiles(upper, lower, cos, sin, turns, weights.ravel(), first, middle, end)

    def _operator(self, basis: str, mask: int, left: int, right: int) -> Array:
        """A block of a Pauli string in the eigenbasis. For a single Y, its imaginary part."""
        states = self.states[left]
        signs = 1.0 - 2 * parity(states & mask)
        factors = {"x": np.ones_like(signs), "y": -signs, "z": signs}[basis]
        source = self.position[states if basis == "z" else states ^ mask]
        return self.vectors[left].T @ (factors[:, None] * self.vectors[right, source])
