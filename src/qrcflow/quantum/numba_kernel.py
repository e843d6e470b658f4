"""The compiled state-vector loop. Samples lie along the last axis, where the SIMD lanes run."""

import numpy as np
from numba import njit

from qrcflow.types import Array

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@_compiled
def _expand(factors: Array, product: Array) -> None:
    """Tensor product of q two-vectors: (q, 2, re/im, lanes) → (2^q, re/im, lanes)."""
    qubits, lanes = factors.shape[0], factors.shape[3]
    product[0, 0] = 1.0
    product[0, 1] = 0.0
    for bit in range(qubits):
        factor, filled = factors[qubits - 1 - bit], 1 << bit
        for k in range(filled):
            for s in range(lanes):
                re, im = product[k, 0, s], product[k, 1, s]
                product[k + filled, 0, s] = re * factor[1, 0, s] - im * factor[1, 1, s]
                product[k + filled, 1, s] = re * factor[1, 1, s] + im * factor[1, 0, s]
                product[k, 0, s] = re * factor[0, 0, s] - im * factor[0, 1, s]
                product[k, 1, s] = re * factor[0, 1, s] + im * factor[0, 0, s]


@_compiled
def _entangle(old: Array, new: Array, source: Array, fixed: Array, phase: Array) -> None:
    """new[k] = old[source[k]] · fixed[k] · phase[k]"""
    for k in range(len(source)):
        j, a, b = source[k], fixed[k].real, fixed[k].imag
        for s in range(old.shape[2]):
            re = a * phase[k, 0, s] - b * phase[k, 1, s]
            im = a * phase[k, 1, s] + b * phase[k, 0, s]
            new[k, 0, s] = re * old[j, 0, s] - im * old[j, 1, s]
            new[k, 1, s] = re * old[j, 1, s] + im * old[j, 0, s]


@_compiled
def _tilt(state: Array, cos: Array, sin: Array) -> None:
    """A real rotation of every qubit, which treats real parts, imaginary parts and lanes alike."""
    flat = state.ravel()
    stride = np.uint64(flat.size)
    for qubit in range(len(cos)):
        stride //= np.uint64(2)
        c, s = cos[qubit], sin[qubit]
        for block in range(1 << qubit):
            first = np.uint64(2 * block) * stride
            for k in range(first, first + stride):
                low, high = flat[k], flat[k + stride]
                flat[k] = c * low - s * high
                flat[k + stride] = s * low + c * high


@_compiled
def simulate(
    tangents: Array,
    starts: Array,
    first: Array,
    diagonals: Array,
    cos: Array,
    sin: Array,
    source: Array,
    lanes: int,
    probabilities: Array,
) -> None:
    """Fill `probabilities`, (samples, 2^q).

    tangents   (2, q, samples): tan(φ/4) of the encoding, and tan(δ/2) of the data phases δ
    starts     (samples, 2^q) states to which layer 0 still applies, or empty for RY encoding
    first      (q, 2, 2): the rotations of layer 0
    diagonals  (layers, 2^q), cos and sin (layers, q): layer l is a diagonal, then real rotations
    """
    samples, size = probabilities.shape
    qubits = len(first)
    state, spare = np.zeros((size, 2, lanes)), np.empty((size, 2, lanes))
    phase = np.empty((size, 2, lanes))
    factors, turns = np.zeros((qubits, 2, 2, lanes)), np.zeros((qubits, 2, 2, lanes))
    turns[:, 0, 0] = 1.0
    for offset in range(0, samples, lanes):
        used = min(lanes, samples - offset)
        for i in range(qubits):
            encoded, coupled = tangents[0, i, offset:], tangents[1, i, offset:]
            for s in range(used):
                scale = 2.0 / (1.0 + coupled[s] * coupled[s])
                turns[i, 1, 0, s], turns[i, 1, 1, s] = scale - 1.0, scale * coupled[s]
            for bit in range(2):
                a, b = first[i, bit, 0], first[i, bit, 1]
                for s in range(used):
                    scale = 2.0 / (1.0 + encoded[s] * encoded[s])
                    up, down = scale - 1.0, scale * encoded[s]
                    factors[i, bit, 0, s] = a.real * up + b.real * down
                    factors[i, bit, 1, s] = a.imag * up + b.imag * down
        _expand(turns, phase)
        if len(starts):
            for k in range(size):
                for s in range(used):
                    amplitude = starts[offset + s, k] * diagonals[0, k]
                    state[k, 0, s], state[k, 1, s] = amplitude.real, amplitude.imag
            _tilt(state, cos[0], sin[0])
        else:
            _expand(factors, state)
        for layer in range(1, len(diagonals)):
            _entangle(state, spare, source, diagonals[layer], phase)
            state, spare = spare, state
            _tilt(state, cos[layer], sin[layer])
        for k in range(size):
            j = source[k]
            for s in range(lanes):
                spare[k, 0, s] = state[j, 0, s] ** 2 + state[j, 1, s] ** 2
        # Transposed in tiles, so that each cache line is fetched once.
        for tile in range(0, size, 8):
            for s in range(used):
                row = probabilities[offset + s]
                for k in range(np.uint64(tile), np.uint64(min(tile + 8, size))):
                    row[k] = spare[k, 0, s]
