"""Operators and states in the real form that the kernel takes."""

from collections.abc import Sequence

import numpy as np

from qrcflow.core.machine import require_memory
from qrcflow.core.types import Array
from qrcflow.simulators.hamiltonians.kernel import BLOCK, Bands, Bases, add_product
from qrcflow.simulators.hamiltonians.operators import PauliOperator, identity
from qrcflow.simulators.memory.paulis import parity, walsh_transform
from qrcflow.simulators.memory.simd import WIDTH, aligned_zeros
from qrcflow.simulators.observables import letter_mask

# Lanczos's method finds the ends of a spectrum from inside, so they are moved out by this share.
LANCZOS_STEPS, LANCZOS_MARGIN = 50, 0.01


def real_vectors(states: Array) -> Array:
    """(n, …) complex → (n, length) real"""
    flat = states.reshape(len(states), -1)
    size = flat.shape[1]
    vectors = np.zeros((len(flat), max(BLOCK, 2 * size)))
    vectors[:, :size], vectors[:, size : 2 * size] = flat.real, flat.imag
    return vectors


def complex_vectors(vectors: Array, size: int) -> Array:
    """(n, length) real → (n, size) complex"""
    return vectors[:, :size] + 1j * vectors[:, size : 2 * size]


def as_bases(strings: Sequence[str], is_density: bool) -> Bases:
    index = np.arange(2 ** len(strings[0]))
    hadamards = np.array([letter_mask(string, "XY") for string in strings])
    quarters = [np.bitwise_count(index & letter_mask(string, "Y")) for string in strings]
    return Bases(len(index), is_density, hadamards, np.array(quarters, np.int8))


def as_bands(resting: PauliOperator, driven: Sequence[PauliOperator] = ()) -> Bands:
    """G(x) = resting + Σ x_k driven[k].

    A band's factors depend only on the bits in its terms' signs, so it is tabled over those alone.
    """
    operators = [_real_form(operator) for operator in (resting, *driven)]
    flips = np.concatenate([operator.flips for operator in operators])
    signs = np.concatenate([operator.signs for operator in operators])
    weights = np.concatenate([operator.weights.real for operator in operators])
    weights *= 1 - 2 * parity(signs & flips % WIDTH)  # as the lanes lie before they are swapped
    owners = np.arange(len(operators)).repeat([len(operator.flips) for operator in operators])

    keys, band_of = np.unique(flips % WIDTH << 60 | flips // WIDTH, return_inverse=True)
    lanes, count = keys >> 60, len(keys)
    supports, is_driven = np.full(count, WIDTH - 1), np.zeros(count, bool)
    np.bitwise_or.at(supports, band_of, signs)
    is_driven[band_of[owners > 0]] = True
    varies = supports % BLOCK >= WIDTH
    supports[varies] |= BLOCK - 1
    sizes = 1 << np.bitwise_count(supports).astype(np.int64)

    blocks = np.arange(0, max(BLOCK, 2 ** operators[0].qubits), BLOCK)
    entries = 3 * sizes.sum() + len(driven) * sizes[is_driven].sum() + count * len(blocks)
    require_memory(8.0 * entries, f"The {count:,} bands of this Hamiltonian")
    table, slopes = aligned_zeros(sizes.sum()), aligned_zeros(len(driven), sizes[is_driven].sum())
    offsets, first = np.empty((len(blocks), count), np.int64), 0
    terms_of = np.split(np.argsort(band_of), np.bincount(band_of).cumsum()[:-1])
    for band in np.argsort(~is_driven, kind="stable"):
        terms, support = terms_of[band], int(supports[band])
        places = _packed(signs[terms], support)
        for owner in np.unique(owners[terms]):
            spectrum, own = np.zeros(sizes[band]), owners[terms] == owner
            spectrum[places[own]] = weights[terms[own]]
            row = slopes[owner - 1] if owner else table
            row[first : first + sizes[band]] = walsh_transform(spectrum)
        offsets[:, band] = first + _packed(blocks, support)
        first += sizes[band]
    swaps = lanes ^ np.append(lanes[1:], 0)
    return Bands(keys % 2**60 * WIDTH, swaps, varies, offsets, table, slopes)


def spectrum_ends(operator: PauliOperator) -> tuple[float, float]:
    """Just below the least eigenvalue of a Hermitian operator, and just above the greatest."""
    middle = operator.trace().real
    others = np.abs(operator.weights[(operator.flips | operator.signs) != 0])
    reach = float(others.sum())
    if len(others) < 2:
        return middle - reach, middle + reach
    if not operator.flips.any():
        energies = next(operator.bands())[1].real
        return float(energies.min()), float(energies.max())
    low, high = _lanczos_ends(operator + identity(operator.qubits) * -middle, reach)
    margin = LANCZOS_MARGIN * (high - low)
    return middle + max(-reach, low - margin), middle + min(reach, high + margin)


def _lanczos_ends(operator: PauliOperator, reach: float) -> tuple[float, float]:
    """Of an operator whose norm is at most `reach`."""
    bands, size = as_bands(operator), 2 ** (operator.qubits + 1)
    vector, before, unused = aligned_zeros(3, max(BLOCK, size))
    vector[:size] = np.random.default_rng(0).normal(size=size)
    vector /= np.linalg.norm(vector)
    matrix, lanes = np.zeros((LANCZOS_STEPS + 1, LANCZOS_STEPS + 1)), np.empty(WIDTH)
    for k in range(LANCZOS_STEPS):
        add_product(bands, bands.table, vector, 1.0, before, 0.0, unused, lanes)
        energy = before @ vector
        before -= energy * vector
        matrix[k, k], matrix[k + 1, k] = energy, np.linalg.norm(before)
        if matrix[k + 1, k] <= 1e-9 * reach:
            break
        vector, before = before / matrix[k + 1, k], -matrix[k + 1, k] * vector
    energies = np.linalg.eigvalsh(matrix[: k + 1, : k + 1])
    return float(energies[0]), float(energies[-1])


def _real_form(operator: PauliOperator) -> PauliOperator:
    """[[Re, −Im], [Im, Re]], on one more qubit. There i is −Z X."""
    top, weights = 1 << operator.qubits, operator.weights
    return PauliOperator.collected(
        operator.qubits + 1,
        np.concatenate([operator.flips, operator.flips | top]),
        np.concatenate([operator.signs, operator.signs | top]),
        np.concatenate([weights.real, -weights.imag]),
    )


def _packed(values: Array, mask: int) -> Array:
    """The bits of each value that the mask selects, moved together."""
    bits = [bit for bit in range(mask.bit_length()) if mask >> bit & 1]
    return (values[:, None] >> np.array(bits) & 1) @ (1 << np.arange(len(bits)))
