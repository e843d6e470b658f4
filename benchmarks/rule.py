"""How often the rule for who won names a winner: between equally good models, and unequal ones.

    python benchmarks/rule.py [--repeats 2000]

A model's error at a row is the square of an AR(1) series, part of which both models share. A seed
redraws another part, and scales the model's errors by a random factor. Between equally good
models every win, by either side, is false.
"""

import argparse
from itertools import product

import numpy as np
from scipy.signal import lfilter

from qrcflow.core.types import Array
from qrcflow.stats.rule import Errors, duel

SEED_SPREAD = 0.15  # of the log of a random model's error
RATIOS = (1.0, 0.8, 0.5, 0.25)
# Name → the seeds of each model, where 0 stands for no randomness.
PAIRS = {
    "neither": (0, 0),
    "one, 8 seeds": (8, 0),
    "both, 8 seeds": (8, 8),
    "both, 3 seeds": (3, 3),
}
# Name → the autocorrelation of the misses, and the degrees of freedom of their noise.
MISSES = {"independent": (0.0, 1000), "φ = 0.9": (0.9, 1000), "heavy-tailed": (0.5, 3)}


def pair_of_models(
    rng: np.random.Generator, seeds: tuple[int, int], rows: int, phi: float, freedom: int
) -> list[Array]:
    """Two equally good models' errors on the same rows, each (seeds, rows)."""

    def series(count: int) -> Array:
        return lfilter([1], [1, -phi], rng.standard_t(freedom, (count, 50 + rows)))[:, 50:]

    shared, found = series(1), []
    for count in seeds:
        misses = 1.4 * shared + series(1) + series(count or 1)
        found.append(misses**2 * (rng.lognormal(0, SEED_SPREAD, (count, 1)) if count else 1))
    return found


def signs(repeats: int, seeds: tuple[int, int], rows: int, phi: float, freedom: int) -> Array:
    """The rule's answers when the first model's errors are scaled by each ratio: (repeats, R)."""
    rng, found = np.random.default_rng(0), []

    def errors(by_row: Array) -> Errors:
        return Errors(by_row.mean(axis=1)[None], [by_row], is_random=len(by_row) > 1)

    for _ in range(repeats):
        first, second = pair_of_models(rng, seeds, rows, phi, freedom)
        found.append([duel(errors(ratio * first), errors(second)).sign for ratio in RATIOS])
    return np.array(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2000)
    repeats = parser.parse_args().repeats
    wins = " | ".join(f"wins at {ratio:g}" for ratio in RATIOS[1:])
    print(f"| random models | test rows | misses | false wins | {wins} |")
    for pair, rows, misses in product(PAIRS, (36, 300), MISSES):
        found = signs(repeats, PAIRS[pair], rows, *MISSES[misses])
        shares = [np.mean(found[:, 0] != 0), *np.mean(found[:, 1:] < 0, axis=0)]
        print(f"| {pair} | {rows} | {misses} | {' | '.join(f'{s:.1%}' for s in shares)} |")


if __name__ == "__main__":
    main()
