"""Each ⟨Z_i⟩, and each ⟨Z_i Z_j⟩ with i < j: exactly, or as the mean over some shots.

These do see the last layer's entangling gates. After a chain of CNOTs, Z_j is the product
Z_0 … Z_j before it. A ring then adds the last bit to the first, so that Z_0 is Z_1 … Z_{q−1}.
"""

from itertools import accumulate

import numpy as np
from numba import njit

from qrcflow.core.types import Array
from qrcflow.simulators.mps.chain import Chain

VALUES_AT_ONCE = 2**21
SHOTS_AT_ONCE = 1024


def exact(chain: Chain, angles: Array, pairs: bool, readout_error: float = 0.0) -> Array:
    """(samples, q) → (samples, q), or with `pairs` (samples, q + q (q − 1) / 2)."""
    qubits = angles.shape[1]
    step = max(1, VALUES_AT_ONCE // (qubits * chain.side**2))
    parts = [angles[first : first + step] for first in range(0, len(angles), step)]
    values = np.vstack([_exact(chain, part, pairs) for part in parts])
    values[:, :qubits] *= 1 - 2 * readout_error
    values[:, qubits:] *= (1 - 2 * readout_error) ** 2
    return values


def sampled(
    chain: Chain,
    angles: Array,
    pairs: bool,
    readout_error: float,
    shots: int,
    rng: np.random.Generator,
) -> Array:
    """As `exact` for one sample, (q,) → (d,). All its features come from the same shots."""
    first, later = (part[..., 0, :, :] for part in chain.matrices(angles[None]))
    rests = np.array(_from_right(list(later.sum(axis=1)), chain.ends.T))
    # The weight of each bit, summed over the bits after it.
    closings = np.ascontiguousarray((later @ rests[1:, None]).swapaxes(-1, -2))
    chance_of_one = np.trace(first[1] @ rests[0])
    qubits, upper = len(angles), np.triu_indices(len(angles) if pairs else 0, 1)
    singles, products = np.zeros(qubits), np.zeros((qubits, qubits) if pairs else (0, 0))
    for done in range(0, shots, SHOTS_AT_ONCE):
        draws = rng.random((qubits, min(SHOTS_AT_ONCE, shots - done)))
        bits = np.empty(draws.shape, bool)
        bits[0] = draws[0] < chance_of_one
        carried = np.ascontiguousarray(np.moveaxis(first[bits[0].astype(int)], 0, -1))
        _draw(carried, np.ascontiguousarray(later), closings, draws[1:], bits[1:])
        if chain.ansatz.entangler == "cnot":
            bits = np.logical_xor.accumulate(bits)
            if chain.is_ring:
                bits[0] ^= bits[-1]
        if readout_error:
            bits ^= rng.random(bits.shape) < readout_error
        spins = 1 - 2 * bits.astype(np.float32)  # Sums of so few ±1 are exact.
        singles += spins.sum(axis=1)
        if pairs:
            products += spins @ spins.T
    return np.concatenate([singles, products[upper]]) / shots


def _exact(chain: Chain, angles: Array, pairs: bool) -> Array:
    """One sweep carries every product of Z that has begun, and ends each at each qubit."""
    (samples, qubits), starts = angles.shape, len(chain.ends)
    first, later = chain.matrices(angles)
    plain = [zero + one for zero, one in [first, *later]]
    signed = [zero - one for zero, one in [first, *later]]
    is_parity = chain.ansatz.entangler == "cnot"
    opening, between = (plain, signed) if is_parity else (signed, plain)
    rests = _from_right(plain[1:], chain.ends.T)
    # Z_i Z_j stands at pair_offsets[i] + j.
    pair_offsets = np.cumsum(np.arange(qubits, 0, -1)) - np.arange(qubits) - 1

    values = np.empty((samples, qubits * (qubits + 1) // 2 if pairs else qubits))
    before = begun = np.broadcast_to(np.eye(starts), (samples, starts, starts))
    for j in range(qubits):
        closing = (signed[j] @ rests[j]).swapaxes(1, 2).reshape(samples, -1, 1)
        ended = (begun.reshape(samples, -1, closing.shape[1]) @ closing)[..., 0]
        values[:, j] = ended[:, 0]
        begun = begun @ between[j]
        if pairs:
            values[:, pair_offsets[:j] + j] = ended[:, 1:]
            begun = np.concatenate([begun, before @ opening[j]], axis=1)
            before = before @ plain[j]

    if is_parity and chain.is_ring:
        tails = _from_right(signed[1:], chain.ends.T)
        values[:, 0] = np.trace(plain[0] @ tails[0], axis1=1, axis2=2)
        before = signed[0]
        for j in range(1, qubits if pairs else 0):
            before = before @ plain[j]
            values[:, pair_offsets[0] + j] = np.trace(before @ tails[j], axis1=1, axis2=2)
    return values


def _from_right(matrices: list[Array], end: Array) -> list[Array]:
    """matrices[i] … matrices[−1] · end, for each i up to their number."""
    products = accumulate(reversed(matrices), lambda rest, matrix: matrix @ rest, initial=end)
    return list(products)[::-1]


@njit(cache=True, nogil=True, error_model="numpy")
def _draw(carried: Array, matrices: Array, closings: Array, draws: Array, bits: Array) -> None:
    """Each qubit's bit in turn, given those before it. The shots are the last axis of all."""
    starts, side, shots = carried.shape
    moved = np.empty_like(carried)
    zero, one, scale = np.empty(shots), np.empty(shots), np.empty(shots)
    for i in range(len(matrices)):
        bit = bits[i]
        zero.fill(0)
        one.fill(0)
        moved.fill(0)
        for r in range(starts):
            for a in range(side):
                row, if_zero, if_one = carried[r, a], closings[i, 0, r, a], closings[i, 1, r, a]
                for shot in range(shots):
                    zero[shot] += row[shot] * if_zero
                    one[shot] += row[shot] * if_one
        for shot in range(shots):
            bit[shot] = draws[i, shot] * (zero[shot] + one[shot]) < one[shot]
            # Dividing by the chance of the bits so far keeps a long chain from underflowing.
            scale[shot] = 1 / (one[shot] if bit[shot] else zero[shot])
        for r in range(starts):
            for a in range(side):
                for b in range(side):
                    row, out = carried[r, a], moved[r, b]
                    if_zero, if_one = matrices[i, 0, a, b], matrices[i, 1, a, b]
                    for shot in range(shots):
                        out[shot] += row[shot] * scale[shot] * (if_one if bit[shot] else if_zero)
        carried, moved = moved, carried
