"""The compiled steps of the measure-and-reset reservoir."""

import numpy as np

from qrcflow.core.types import Array
from qrcflow.simulators.memory.simd import broadcast, compiled, load, store


@compiled
def _add_term(
    diagonal: Array, fields: Array, term: Array, other: Array, weight: float, total: Array
) -> None:
    """other ← (diagonal + Σ_bit fields[bit] X_bit) term − other, and total += weight × other."""
    # Two basis states at a time, which share their indices and each other's first flip.
    for at in range(0, len(term), 16):
        even, odd = load(term, at), load(term, at + 8)
        first = load(diagonal, at) * even - load(other, at) + broadcast(fields[0]) * odd
        second = load(diagonal, at + 8) * odd - load(other, at + 8) + broadcast(fields[0]) * even
        for bit in range(1, len(fields)):
            flipped, field = at ^ (8 << bit), broadcast(fields[bit])
            first = first + field * load(term, flipped)
            second = second + field * load(term, flipped + 8)
        store(other, at, first)
        store(other, at + 8, second)
        store(total, at, load(total, at) + broadcast(weight) * first)
        store(total, at + 8, load(total, at + 8) + broadcast(weight) * second)


@compiled
def evolve_columns(
    diagonals: Array, fields: Array, weights: Array, work: Array, out: Array
) -> None:
    """out[t, m] = exp(−i time H_t) |m, 0⟩ by a Chebyshev series, for eight steps t at a time.

    `diagonals`, (T / 8, 2^q × 8), and `fields` give 2 H over a bound on its norm. H is real, so
    every term is real: the even ones add up to the real part, and the odd to the imaginary part.
    """
    _, kept, size = out.shape
    for group in range(len(diagonals)):
        for column in range(kept):
            work[:] = 0.0
            real, imaginary, term, other = work[0], work[1], work[2], work[3]
            start = 8 * column * (size // kept)
            # T_1 is half of what the recurrence gives from T_0.
            term[start : start + 8], real[start : start + 8] = 0.5, weights[0]
            for k in range(1, len(weights)):
                total = imaginary if k % 2 else real
                _add_term(diagonals[group], fields, term, other, weights[k], total)
                if k == 1:
                    term[start : start + 8] = 1.0
                term, other = other, term
            for lane in range(8):
                for i in range(size):
                    at = 8 * i + lane
                    out[8 * group + lane, column, i] = complex(real[at], imaginary[at])


@compiled
def apply_channels(operators: Array, owners: Array, states: Array, probabilities: Array) -> None:
    """Step t sets σ ← Σ_x K_x σ K_x† in states[owners[t]], and gives each p_x = Tr K_x σ K_x†."""
    _, kept, _, outcomes = operators.shape
    product = np.empty((kept, kept, outcomes), np.complex128)
    for t in range(len(operators)):
        density, kraus = states[owners[t], :kept], operators[t]
        np.dot(density.T, kraus.reshape(kept, -1), product.reshape(kept, -1))
        density[:], probabilities[t] = 0.0, 0.0
        for column in range(kept):
            for i in range(kept):
                for x in range(outcomes):
                    probabilities[t, x] += (
                        product[column, i, x] * np.conj(kraus[column, i, x])
                    ).real
                for j in range(i + 1):
                    entry = 0j
                    for x in range(outcomes):
                        entry += product[column, i, x] * np.conj(kraus[column, j, x])
                    density[i, j] += entry
        scale = 1 / probabilities[t].sum()
        for i in range(kept):
            for j in range(i):
                density[i, j] *= scale
                density[j, i] = np.conj(density[i, j])
            density[i, i] = scale * density[i, i].real
        for x in range(outcomes):
            probabilities[t, x] = max(0.0, scale * probabilities[t, x])


@compiled
def follow_runs(
    operators: Array, owners: Array, draws: Array, states: Array, counts: Array
) -> None:
    """Measure each run at each step, by its uniform draw, and collapse its memory qubits."""
    _, kept, _, outcomes = operators.shape
    for t in range(len(operators)):
        vectors = states[owners[t], kept:]
        evolved = np.dot(vectors, operators[t].reshape(kept, -1)).reshape(-1, kept, outcomes)
        for run in range(len(vectors)):
            remaining, chosen, chance = draws[t, run], 0, 1.0
            for x in range(outcomes):
                weight = 0.0
                for i in range(kept):
                    weight += evolved[run, i, x].real ** 2 + evolved[run, i, x].imag ** 2
                if weight > 0:
                    chosen, chance, remaining = x, weight, remaining - weight
                if remaining < 0:
                    break
            counts[t, chosen] += 1
            for i in range(kept):
                vectors[run, i] = evolved[run, i, chosen] * (1 / np.sqrt(chance))
