"""The compiled sparse products, tanh, and the steps of an echo state network."""

import math

import numpy as np
from numba import njit

from qrcflow.core.types import Array

# ln 2 in two parts. The first has so few digits that its multiples are exact.
LN2_HIGH, LN2_LOW = 0.693359375, -2.1219444005469058e-4
# Adding this rounds to a whole number, which then stands in the sum's last bits.
ROUNDER = 1.5 * 2.0**52
EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, 1, -1))
TANH_IS_ONE_FROM = 20.0


def in_fours(values: Array, rows: Array, columns: Array, size: int) -> tuple[Array, Array, Array]:
    """Entries in row order → the first three arguments of `multiply`. Zeros fill up each row.

    The values are (groups, 4), and each group's four columns are the 16-bit parts of one integer.
    """
    lengths = np.bincount(rows, minlength=size)
    starts = np.concatenate([[0], np.cumsum(-(-lengths // 4))])
    shifts = 4 * starts[:-1] - (np.cumsum(lengths) - lengths)
    places = np.arange(len(values)) + np.repeat(shifts, lengths)
    grouped, packed = np.zeros(4 * starts[-1]), np.zeros(4 * starts[-1], "<u2")
    grouped[places], packed[places] = values, columns
    return grouped.reshape(-1, 4), packed.view("<u8"), starts.astype(np.uint64)


@njit(cache=True, nogil=True)
def multiply(values: Array, columns: Array, starts: Array, vector: Array) -> Array:
    """A matrix from `in_fours` times a vector.

    SciPy keeps one running sum and waits for every addition. It also reads each column by itself,
    and the number of reads is what limits the speed.
    """
    product, part = np.empty(len(starts) - 1), np.uint64(2**16 - 1)
    for row in range(len(product)):
        a = b = c = d = 0.0
        for k in range(starts[row], starts[row + 1]):
            a += values[k, 0] * vector[columns[k] & part]
            b += values[k, 1] * vector[columns[k] >> np.uint64(16) & part]
            c += values[k, 2] * vector[columns[k] >> np.uint64(32) & part]
            d += values[k, 3] * vector[columns[k] >> np.uint64(48)]
        product[row] = (a + b) + (c + d)
    return product


@njit(cache=True, nogil=True)
def multiply_entries(values: Array, rows: Array, columns: Array, vector: Array) -> Array:
    """The same from a plain list of entries, in any order, which suits short rows."""
    product = np.zeros(len(vector))
    for k in range(len(values)):
        product[rows[k]] += values[k] * vector[columns[k]]
    return product


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def tanh(x: float) -> float:
    """(e^2x − 1) / (e^2x + 1), to three units in the last place.

    With 2 |x| = k ln 2 + r, the series of e^r − 1 is short. Unlike the C library's tanh, this has
    no branch, so that a loop takes several values at once.
    """
    y = 2 * (TANH_IS_ONE_FROM if abs(x) > TANH_IS_ONE_FROM else abs(x))
    rounded = y * (1 / math.log(2)) + ROUNDER
    k = rounded - ROUNDER
    r, series = (y - k * LN2_HIGH) - k * LN2_LOW, 0.0
    for coefficient in EXP_SERIES:
        series = series * r + coefficient
    power = np.int64(np.float64(rounded).view(np.int64) + 1023 << 52).view(np.float64)  # 2^k
    less_one = power * (r + r * r * series) + (power - 1)
    return math.copysign(less_one / (less_one + 2), x)


@njit(cache=True, nogil=True, error_model="numpy")
def apply_tanh(values: Array) -> None:
    """In place, on a C-contiguous array. Without AVX-512, NumPy's takes seven times as long."""
    flat = values.reshape(-1)
    for k in range(len(flat)):
        flat[k] = tanh(flat[k])


@njit(cache=True, nogil=True, error_model="numpy")
def recur(
    matrix: tuple[Array, Array, Array], gain: float, leak: float, drives: Array, first: Array
) -> None:
    """r ← (1 − leak) r + leak · tanh(gain · W r + drive) from `first`, (B, n).

    W comes from `in_fours`. The states take the place of the drives, (B, T, n).
    """
    for run in range(len(drives)):
        state = first[run]
        for row in drives[run]:
            product = multiply(*matrix, state)
            for unit in range(len(row)):
                product[unit] = tanh(row[unit] + gain * product[unit])
            for unit in range(len(row)):
                row[unit] = (1 - leak) * state[unit] + leak * product[unit]
            state = row
