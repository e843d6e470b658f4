"""Information processing capacity (Dambre and colleagues, 2012)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations_with_replacement, islice
from math import comb
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.checks import one_thread, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import Count, Natural, Section
from qrcflow.core.types import Array
from qrcflow.diagnostics.driving import features_from_start
from qrcflow.errors import QrcflowError

TARGETS_AT_ONCE = 128
# A direction of the features counts towards the rank if it is at least this strong, and a feature
# is more than rounding error if it is at least this large, each against the largest.
RANK_TOLERANCE, SMALLEST_FEATURE = 1e-10, 1e-12
SAMPLES_PER_DIRECTION, FEWEST_SAMPLES, HIGHEST_DEGREE = 5, 100, 100
# The search ends when this little of the rank is left to explain.
NOTHING_LEFT = 1e-9

Delays = tuple[int, ...]
"""A target: delay k appears as often as the order of its Legendre polynomial."""


@dataclass(frozen=True)
class Search(Section):
    KEY = "capacity"

    samples: Annotated[int, Ge(FEWEST_SAMPLES)] = 20_000
    """Steps that are judged. More of them reveal smaller capacities."""
    max_delay: Natural = 300
    """The longest delay of a target. That many steps are run first, and dropped."""
    max_degree: Annotated[int, Ge(1), Le(HIGHEST_DEGREE)] = 12
    """The highest degree of a target."""
    targets: Count = 1500
    """For each degree, as many delays are tried as give at most this many targets."""

    def inputs(self, seed: int) -> Array:
        """(T, 1), from a stream of their own, and not the numbers that drew the reservoir."""
        return np.random.default_rng([seed, 2]).random((self.max_delay + self.samples, 1))

    def bytes(self, width: int) -> float:
        return 8.0 * (self.max_delay + self.samples) * (self.max_degree + 2000 + 6 * width)


@dataclass(frozen=True)
class Capacity:
    """What a linear readout can compute from a reservoir's features.

    Attributes
    ----------
    total : float
        The sum over all targets. It is at most `rank`.
    by_degree : dict
        Degree → the sum over the targets of that degree.
    by_delay : array
        Entry k is the capacity for the input k steps ago, so these add up to `by_degree[1]`.
    rank : int
        The number of independent directions of the centred features.
    """

    total: float
    by_degree: dict[int, float]
    by_delay: Array = field(repr=False)
    rank: int


def capacity(
    reservoir: Any,
    *,
    seed: int = 0,
    samples: int = Search.samples,
    max_delay: int = Search.max_delay,
    max_degree: int = Search.max_degree,
    targets: int = Search.targets,
) -> Capacity:
    """Measure a reservoir's information processing capacity.

    It is driven by independent inputs s, uniform on [0, 1]. A target is a product of Legendre
    polynomials of 2 s_{t−k} − 1 over distinct delays k ≥ 0, and its degree is the sum of their
    orders. Its capacity is the share of its variance that a linear readout explains, and counts
    only if it clearly exceeds what shuffled targets reach.

    Without noise, and with fading memory, the total reaches the rank once enough targets are tried.

    Parameters
    ----------
    reservoir : callable or object
        A function from inputs, (T, 1), to features, (T, d), or an object with `run` and `reset`.
    seed : int
        Draws the inputs. A function or class with a `seed` parameter gets it too.
    samples : int
        The number of steps that are judged. More of them reveal smaller capacities.
    max_delay : int
        The longest delay. That many steps are run first, and dropped.
    max_degree : int
        The highest degree.
    targets : int
        For each degree, as many delays are tried as give at most this many targets.

    Returns
    -------
    Capacity
        With `total`, `by_degree`, `by_delay` and `rank`.

    Examples
    --------
    >>> found = capacity(lambda s: np.hstack([s, s**2]))
    >>> round(found.total, 3), found.rank, round(found.by_degree[2], 3)
    (2.0, 2, 1.0)
    """
    search = Search(
        whole_number("samples", samples, FEWEST_SAMPLES),
        whole_number("max_delay", max_delay, 0),
        whole_number("max_degree", max_degree, 1, HIGHEST_DEGREE),
        whole_number("targets", targets, 1),
    )
    require_memory(search.bytes(0), f"A capacity over {samples:,} samples")
    inputs = search.inputs(whole_number("seed", seed, 0))
    (features,) = features_from_start(reservoir, [inputs], seed)
    return capacity_of_features(features, inputs, search, seed)


@one_thread()
def capacity_of_features(features: Array, inputs: Array, search: Search, seed: int) -> Capacity:
    """Features, (T, d), of the inputs that `search` draws, (T, 1)."""
    samples, delays, max_degree = search.samples, search.max_delay + 1, search.max_degree
    features = features[search.max_delay :]
    basis = _centred_basis(features)
    if SAMPLES_PER_DIRECTION * len(basis) > samples:
        raise QrcflowError(
            f"The features have {len(basis):,} directions or more, which {samples:,} samples "
            f"cannot judge. Use at least {SAMPLES_PER_DIRECTION * features.shape[1]:,} samples."
        )
    polynomials = np.polynomial.legendre.legvander(2 * inputs[:, 0] - 1, max_degree).T.copy()
    account = _Account(basis, np.random.default_rng([seed, 3]))
    shares: dict[Delays, float] = {}
    for degree in range(1, max_degree + 1):
        candidates = _targets_of_degree(degree, delays, search.targets)
        while account.left > NOTHING_LEFT and (block := list(islice(candidates, TARGETS_AT_ONCE))):
            values = _target_values(block, polynomials, samples)
            before = np.inf
            # Once most of what was left is explained, weaker targets of the same block can show.
            while NOTHING_LEFT < account.left < before / 2:
                before = account.left
                shares |= {block[k]: share for k, share in account.credit(values).items()}
    # Any target takes this share of the unexplained part by chance.
    bias = account.left / (samples - 1 - len(shares))
    by_degree, by_delay = dict.fromkeys(range(1, max_degree + 1), 0.0), np.zeros(delays)
    for target, share in shares.items():
        unbiased = max(0.0, share - bias)
        by_degree[len(target)] += unbiased
        if len(target) == 1:
            by_delay[target] = unbiased
    rank = len(basis)
    return Capacity(min(sum(by_degree.values()), float(rank)), by_degree, by_delay, rank)


class _Account:
    """Shares the rank out among the targets.

    Targets are orthogonal only on average, so each that counts is made orthogonal to those before
    it, and is then taken out of the features. Nothing is counted twice, and the level of chance
    falls with what is left, which lets weak targets show.
    """

    def __init__(self, basis: Array, rng: np.random.Generator) -> None:
        self.rng = rng
        self.rest = basis  # what no target has explained yet, (rank, T); `left` is its squared norm
        self.counted = np.empty((0, basis.shape[1]))  # the targets that count, made orthonormal
        self._shuffle()

    def _shuffle(self) -> None:
        self.left = float(np.vdot(self.rest, self.rest))
        # Shuffling the features' rows has the same effect as shuffling every target.
        self.shuffled = self.rest.take(self.rng.permutation(self.rest.shape[1]), axis=1)

    def credit(self, targets: Array) -> dict[int, float]:
        """Centred targets of length 1, (n, T) → the share of each that counts, by its row."""
        samples = targets.shape[1]
        reached, by_chance = (_row_squares(targets @ f.T) for f in (self.rest, self.shuffled))
        mean = self.left / samples
        # Twice the shuffled targets' excess, since true nulls share inputs with the features and
        # spread more widely. The χ² bound stands in where there are too few targets to shuffle.
        threshold = mean + max(2 * (by_chance.max() - mean), 25 * min(mean, 1 / samples))
        chosen = np.flatnonzero(reached > max(threshold, NOTHING_LEFT))
        chosen = chosen[: max(0, samples // 2 - len(self.counted))]
        if not len(chosen):
            return {}
        new = targets[chosen]
        # Orthogonal to the earlier targets, and then orthonormal among themselves.
        new -= new @ self.counted.T @ self.counted
        new = np.linalg.inv(np.linalg.cholesky(new @ new.T)) @ new
        overlaps = new @ self.rest.T
        self.rest, self.counted = self.rest - overlaps.T @ new, np.vstack([self.counted, new])
        self._shuffle()
        return dict(zip(chosen.tolist(), _row_squares(overlaps).clip(0, 1).tolist(), strict=True))


def _row_squares(matrix: Array) -> Array:
    return np.einsum("ij,ij->i", matrix, matrix)


def _centred_basis(features: Array) -> Array:
    """Orthonormal rows, (rank, T), that span the centred features, whatever their units."""
    sizes = np.abs(features).max(axis=0)
    used = sizes > SMALLEST_FEATURE * sizes.max()
    scaled = features[:, used] / sizes[used]
    vectors, strengths, _ = np.linalg.svd(scaled - scaled.mean(axis=0), full_matrices=False)
    return vectors[:, strengths > RANK_TOLERANCE * np.sqrt(len(features))].T.copy()


def _targets_of_degree(degree: int, delays: int, most: int) -> Iterator[Delays]:
    """Ordered by their longest delay, as far as there are at most `most` of them."""
    for longest in range(delays):
        if comb(longest + degree, degree) > most:
            return
        for others in combinations_with_replacement(range(longest + 1), degree - 1):
            yield (*others, longest)


def _target_values(block: list[Delays], polynomials: Array, samples: int) -> Array:
    """(n, T), each centred and of length 1."""
    values, end = np.ones((len(block), samples)), polynomials.shape[1]
    for row, delays in zip(values, block, strict=True):
        for delay in sorted(set(delays)):
            row *= polynomials[delays.count(delay), end - samples - delay : end - delay]
        row -= row.mean()
        row *= 1 / np.sqrt(row @ row)
    return values
