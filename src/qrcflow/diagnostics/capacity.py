"""Information processing capacity (Dambre and colleagues, 2012)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations_with_replacement, islice
from math import comb
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from qrcflow.core.checks import checked_section, one_thread, whole_number
from qrcflow.core.machine import within_memory
from qrcflow.core.progress import Progress
from qrcflow.core.settings import Count, Natural, Section
from qrcflow.core.types import Array
from qrcflow.diagnostics.driving import as_given, features_from_start
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs.custom import is_users_design

if TYPE_CHECKING:
    from qrcflow.diagnostics.capacity_targets import Delays, LegendreProducts

TARGETS_AT_ONCE = 128
# A direction of the features counts towards the rank if it is at least this strong, and a feature
# is more than rounding error if it is at least this large, each against the largest.
RANK_TOLERANCE, SMALLEST_FEATURE = 1e-10, 1e-12
SAMPLES_PER_DIRECTION = 5
# The search ends when this little of the rank is left to explain.
NOTHING_LEFT = 1e-9
# With more samples than this, targets that overlap the earlier ones by less than this share of what
# is left are not made orthogonal to them. That work would grow faster than the samples.
ALWAYS_ORTHOGONAL_SAMPLES, NEGLIGIBLE_OVERLAP = 20_000, 1e-3


@dataclass(frozen=True)
class Search(Section):
    KEY = "capacity"

    samples: Annotated[int, Ge(100)] = 20_000
    """Steps that are judged. More of them reveal smaller capacities."""
    max_delay: Natural = 300
    """The longest delay of a target. That many steps are run first, and dropped."""
    max_degree: Annotated[int, Ge(1), Le(100)] = 12
    """The highest degree of a target."""
    targets: Count = 1500
    """For each degree, as many delays are tried as give at most this many targets."""

    def inputs(self, seed: int) -> Array:
        """(T, 1), from a stream of their own, and not the numbers that drew the reservoir."""
        return np.random.default_rng([seed, 2]).random((self.max_delay + self.samples, 1))

    def bytes(self, width: int) -> float:
        return 8.0 * (self.max_delay + self.samples) * (2 * self.max_degree + 4 + 5 * width)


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
        A function from inputs, (T, 1), to features, (T, d), an object with `run` and `reset`,
        or a circuit. If a circuit or a Hamiltonian has several inputs, s drives them all.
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
    search = checked_section(
        Search, samples=samples, max_delay=max_delay, max_degree=max_degree, targets=targets
    )
    what = f"A capacity over {samples:,} samples"
    with within_memory(search.bytes(1), what):
        inputs = search.inputs(whole_number("seed", seed, 0))
        reservoir = as_given(reservoir, seed, columns=1)
        columns = reservoir.columns if is_users_design(reservoir) else 1
        (features,) = features_from_start(reservoir, [inputs.repeat(columns, axis=1)], seed)
    with within_memory(search.bytes(features.shape[1]), what):
        return capacity_of_features(features, inputs, search, seed)


@one_thread()
def capacity_of_features(features: Array, inputs: Array, search: Search, seed: int) -> Capacity:
    """Features, (T, d), of the inputs that `search` draws, (T, 1)."""
    from qrcflow.diagnostics.capacity_targets import LegendreProducts  # Numba would slow a plan.

    samples, delays, max_degree = search.samples, search.max_delay + 1, search.max_degree
    basis = _centred_basis(features[search.max_delay :])
    rank = basis.shape[1]
    if SAMPLES_PER_DIRECTION * rank > samples:
        raise QrcflowError(
            f"The features have {rank:,} directions or more, which {samples:,} samples "
            f"cannot judge. Use at least {SAMPLES_PER_DIRECTION * features.shape[1]:,} samples."
        )
    products = LegendreProducts(inputs[:, 0], samples, max_degree)
    account = _Account(basis, products, np.random.default_rng([seed, 3]))
    reaches = {d: _delays_tried(d, delays, search.targets) for d in range(1, max_degree + 1)}
    progress = Progress(sum(comb(reach + d - 1, d) for d, reach in reaches.items()), "targets")
    for degree, reach in reaches.items():
        candidates = _targets_of_degree(degree, reach)
        while account.left > NOTHING_LEFT and (block := list(islice(candidates, TARGETS_AT_ONCE))):
            before = np.inf
            # Once most of what was left is explained, weaker targets of the same block can show.
            while NOTHING_LEFT < account.left < before / 2:
                before = account.left
                account.credit(block)
            progress.advance(len(block))
    # Any target takes this share of the unexplained part by chance.
    bias = account.left / (samples - 1 - len(account.shares))
    by_degree, by_delay = dict.fromkeys(range(1, max_degree + 1), 0.0), np.zeros(delays)
    for target, share in account.shares.items():
        unbiased = max(0.0, share - bias)
        by_degree[len(target)] += unbiased
        if len(target) == 1:
            by_delay[target] = unbiased
    return Capacity(min(sum(by_degree.values()), float(rank)), by_degree, by_delay, rank)


class _Account:
    """Shares the rank out among the targets.

    Targets are orthogonal only on average, so each that counts is made orthogonal to those before
    it, and is then taken out of the features. Nothing is counted twice, and the level of chance
    falls with what is left, which lets weak targets show. `left` is the squared norm of `rest`.
    """

    def __init__(
        self, basis: Array, products: "LegendreProducts", rng: np.random.Generator
    ) -> None:
        self.basis, self.products, self.rng = basis, products, rng
        # What no target has explained yet, (T, rank), and the same with its rows shuffled.
        self.both = np.hstack([basis, basis])
        self.rest, self.shuffled = np.hsplit(self.both, 2)
        self.shares: dict[Delays, float] = {}
        # The targets Z that count. The constant comes first, so that the others are centred.
        self.counted = products.factors([()])
        # Zᵀ mixing is orthonormal, for as many of the first targets as `mixing` has rows.
        self.mixing = np.array([[len(basis) ** -0.5]])
        self._shuffle()

    def _shuffle(self) -> None:
        self.left = float(_row_squares(self.rest).sum())
        # Shuffling the features' rows has the same effect as shuffling every target.
        self.shuffled[:] = self.rest[self.rng.permutation(len(self.rest))]

    def credit(self, block: list["Delays"]) -> None:
        """Give its share to each target that clearly exceeds chance."""
        samples, factors = len(self.rest), self.products.factors(block)
        overlaps, lengths = self.products.overlaps(factors, self.both)
        reached, by_chance = (_row_squares(half) / lengths for half in np.hsplit(overlaps, 2))
        mean = self.left / samples
        # Twice the shuffled targets' excess, since true nulls share inputs with the features and
        # spread more widely. The χ² bound stands in where there are too few targets to shuffle.
        threshold = mean + max(2 * (by_chance.max() - mean), 25 * min(mean, 1 / samples))
        above = np.flatnonzero(reached > max(threshold, NOTHING_LEFT))
        earlier = len(self.shares)
        chosen = [row for row in above if block[row] not in self.shares][: samples // 2 - earlier]
        if not chosen:
            return
        self.shares |= dict.fromkeys([block[row] for row in chosen], 0.0)
        self.counted = np.vstack([self.counted, factors[chosen]])
        # The earlier targets hold this share of any other by chance.
        overlap, share = earlier / samples, reached[chosen].sum()
        is_negligible = overlap * share < NEGLIGIBLE_OVERLAP * (self.left - share)
        if is_negligible and samples > ALWAYS_ORTHOGONAL_SAMPLES:
            # Made orthogonal, their squared length would be 1 − overlap on average.
            shares = self._take_out_alone(factors[chosen]) / (1 - overlap)
        else:
            shares = self._take_out_orthogonal(len(chosen))
        latest = list(self.shares)[-len(shares) :]
        self.shares.update(zip(latest, shares.clip(0, 1).tolist(), strict=True))
        self._shuffle()

    def _take_out_alone(self, new: Array) -> Array:
        """The shares of the `new` targets, made orthogonal only to each other."""
        factors = np.vstack([self.counted[:1], new])
        return self._take_out(factors, self._orthonormal(factors, self.mixing[:1, :1]), len(new))

    def _take_out_orthogonal(self, added: int) -> Array:
        """The shares of the last `added` targets; or of all anew, if some were taken out alone."""
        if len(self.mixing) + added < len(self.counted):
            self.rest[:], added = self.basis, len(self.shares)
        self.mixing = self._orthonormal(self.counted, self.mixing)
        return self._take_out(self.counted, self.mixing, added)

    def _take_out(self, factors: Array, mixing: Array, last: int) -> Array:
        """The shares of the `last` targets. `rest` must be orthogonal to those before them."""
        overlaps, _ = self.products.overlaps(factors[-last:], self.rest)
        amounts = mixing[-last:, -last:].T @ overlaps
        self.products.subtract(factors, mixing[:, -last:], amounts, self.rest)
        return _row_squares(amounts)

    def _orthonormal(self, factors: Array, mixing: Array) -> Array:
        """From the `mixing` of the first targets, that of all: the Gram–Schmidt process."""
        old, added = len(mixing), len(factors) - len(mixing)
        gram = self.products.gram(factors, added)
        along = mixing.T @ gram[:old]
        within = np.linalg.inv(np.linalg.cholesky(gram[old:] - along.T @ along)).T
        return np.block([[mixing, -mixing @ along @ within], [np.zeros((added, old)), within]])


def _row_squares(matrix: Array) -> Array:
    return np.einsum("ij,ij->i", matrix, matrix)


def _centred_basis(features: Array) -> Array:
    """Orthonormal columns, (T, rank), that span the centred features, whatever their units."""
    sizes = np.abs(features).max(axis=0)
    used = sizes > SMALLEST_FEATURE * sizes.max()
    scaled = features[:, used] / sizes[used]
    scaled -= scaled.mean(axis=0)
    vectors, strengths, _ = np.linalg.svd(scaled, full_matrices=False)
    rank = np.count_nonzero(strengths > RANK_TOLERANCE * np.sqrt(len(features)))
    return np.ascontiguousarray(vectors[:, :rank])


def _delays_tried(degree: int, delays: int, most: int) -> int:
    """As many of the `delays` as give at most `most` targets of this degree."""
    return sum(comb(longest + degree, degree) <= most for longest in range(delays))


def _targets_of_degree(degree: int, delays: int) -> Iterator["Delays"]:
    """Ordered by their longest delay."""
    for longest in range(delays):
        for others in combinations_with_replacement(range(longest + 1), degree - 1):
            yield (*others, longest)
