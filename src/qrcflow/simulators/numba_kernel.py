"""The compiled state-vector loop. Samples lie along the last axis, where the SIMD lanes run."""

from typing import Any

import numpy as np
from numba import njit

from qrcflow.core.types import Array

# Unsigned indices spare the check for negative ones, which would stop vectorisation.
Index: Any = np.uint64
TILE = 64

_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@_compiled
def _expand(factors: Array, product: Array, spare: Array) -> None:
    """Tensor product of q two-vectors: (q, 2, re/im, lanes) → (2^q, re/im, lanes)."""
    lanes = Index(factors.shape[3])
    # The two arrays take turns, since a loop that works in place is not vectorised.
    old, new = (spare, product) if len(factors) % 2 else (product, spare)
    old[0, 0], old[0, 1] = 1.0, 0.0
    before, after = old.ravel(), new.ravel()
    for qubit in range(len(factors)):
        factor = factors[qubit].ravel()
        for state in range(2 << qubit):
            k, j, i = (
                Index(2 * state) * lanes,
                Index(state & ~1) * lanes,
                Index(2 * (state & 1)) * lanes,
            )
            for s in range(lanes):
                re, im = before[j + s], before[j + lanes + s]
                c, d = factor[i + s], factor[i + lanes + s]
                after[k + s], after[k + lanes + s] = re * c - im * d, re * d + im * c
        before, after = after, before


@_compiled
def _entangle(old: Array, new: Array, source: Array, fixed: Array, phase: Array) -> None:
    """new[k] = old[source[k]] · fixed[k] · phase[k]"""
    lanes = Index(old.shape[2])
    before, after, turn = old.ravel(), new.ravel(), phase.ravel()
    for state in range(len(source)):
        k, j = Index(2 * state) * lanes, Index(2 * source[state]) * lanes
        a, b = fixed[state].real, fixed[state].imag
        for s in range(lanes):
            c, d = turn[k + s], turn[k + lanes + s]
            c, d = a * c - b * d, a * d + b * c
            re, im = before[j + s], before[j + lanes + s]
            after[k + s], after[k + lanes + s] = re * c - im * d, re * d + im * c


@_compiled
def _tilt(state: Array, cos: Array, sin: Array) -> None:
    """A real rotation of every qubit, which treats real parts, imaginary parts and lanes alike."""
    flat = state.ravel()
    stride = Index(flat.size)
    for qubit in range(len(cos)):
        stride //= Index(2)
        c, s = cos[qubit], sin[qubit]
        for block in range(1 << qubit):
            first = Index(2 * block) * stride
            for k in range(first, first + stride):
                low, high = flat[k], flat[k + stride]
                flat[k] = c * low - s * high
                flat[k + stride] = s * low + c * high


@_compiled
def _measure(state: Array, spare: Array, source: Array, probabilities: Array) -> None:
    """probabilities[s, k] = |state[source[k], s]|²"""
    lanes, size = Index(state.shape[2]), Index(len(source))
    amplitudes, squares, out = state.ravel(), spare.ravel(), probabilities.ravel()
    for k in range(size):
        j = Index(2 * source[k]) * lanes
        for s in range(lanes):
            re, im = amplitudes[j + s], amplitudes[j + lanes + s]
            squares[k * lanes + s] = re * re + im * im
    # Transposed in tiles that fit the first-level cache.
    for tile in range(Index(0), size, Index(TILE)):
        for s in range(Index(len(probabilities))):
            for k in range(tile, min(tile + Index(TILE), size)):
                out[s * size + k] = squares[k * lanes + s]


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
        _expand(turns, phase, spare)
        if len(starts):
            for k in range(size):
                for s in range(used):
                    amplitude = starts[offset + s, k] * diagonals[0, k]
                    state[k, 0, s], state[k, 1, s] = amplitude.real, amplitude.imag
            _tilt(state, cos[0], sin[0])
        else:
            _expand(factors, state, spare)
        for layer in range(1, len(diagonals)):
            _entangle(state, spare, source, diagonals[layer], phase)
            state, spare = spare, state
            _tilt(state, cos[layer], sin[layer])
        _measure(state, spare, source, probabilities[offset : offset + used])
