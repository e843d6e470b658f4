"""How often `diagnose` passes features that it should not, and features that it should.

    python benchmarks/diagnostic.py            # the table of docs/diagnostic.md
    python benchmarks/diagnostic.py --check    # also fail if that page has another table

Trial k of every case draws its data from seed k, so the table is the same on every run.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qrcflow import QuantumReservoir, diagnose
from qrcflow.core.types import Array
from qrcflow.report.tables.formats import markdown_text

PAGE = Path(__file__).parents[1] / "docs" / "diagnostic.md"


def autoregression(phi: float, rng: Generator, rows: int, columns: int = 1) -> Array:
    """x_t = φ x_{t−1} + noise. With φ = 1 it is a random walk."""
    series = rng.normal(size=(rows, columns))
    for t in range(1, rows):
        series[t] += phi * series[t - 1]
    return series


def trend(rng: Generator, rows: int) -> Array:
    return np.linspace(0, 10, rows)[:, None] + rng.normal(size=(rows, 1))


def season(rng: Generator, rows: int) -> Array:
    return np.sin(2 * np.pi * np.arange(rows) / 12)[:, None] + rng.normal(0, 0.2, (rows, 1))


def logistic(noise: float, rng: Generator, rows: int) -> Array:
    series = [rng.uniform(0.1, 0.9)]
    while len(series) < rows:
        series.append(3.9 * series[-1] * (1 - series[-1]))
    return np.array(series)[:, None] + rng.normal(0, noise, (rows, 1))


def clock(rng: Generator, inputs: Array) -> Array:
    time = np.linspace(0, 1, len(inputs))[:, None]
    return np.hstack([time, np.tanh(time * rng.normal(size=15) + rng.normal(size=15))])


def calendar(rng: Generator, inputs: Array) -> Array:
    return np.eye(12)[np.arange(len(inputs)) % 12]


def unrelated(phi: float, columns: int, rng: Generator, inputs: Array) -> Array:
    return autoregression(phi, rng, len(inputs), columns)


def raw(rng: Generator, inputs: Array) -> Array:
    return inputs


def projection(rng: Generator, inputs: Array) -> Array:
    return inputs @ rng.normal(size=(inputs.shape[1], 64))


def linear_memory(rng: Generator, inputs: Array) -> Array:
    """Sixteen running averages of the input, each at its own rate."""
    rates, states = rng.uniform(0.05, 1, 16), np.zeros((len(inputs) + 1, 16))
    for t, value in enumerate(inputs):
        states[t + 1] = (1 - rates) * states[t] + rates * value
    return states[1:]


def circuit(rng: Generator, inputs: Array) -> Array:
    reservoir = QuantumReservoir(4, seed=int(rng.integers(1000)), backend="numba")
    return reservoir.probabilities(np.tile(inputs, 4))


class Case(NamedTuple):
    features_name: str
    features: Callable[[Generator, Array], Array]
    series_name: str
    series: Callable[[Generator, int], Array]

    def passes(self, attribute: str, rows: int, trials: int) -> int:
        count = 0
        for seed in range(trials):
            rng = np.random.default_rng([seed, rows])
            series = self.series(rng, rows + 1)
            inputs = series[:-1] if attribute == "dimension_helps" else None
            found = diagnose(self.features(rng, series[:-1]), series[1:], inputs=inputs, seed=seed)
            count += getattr(found, attribute)
        return count


def ar(phi: float, columns: int = 1) -> tuple[str, Callable[[Generator, int], Array]]:
    name = {0.0: "white noise", 1.0: "a random walk"}.get(phi, f"AR(1), φ = {phi}")
    name += f", {columns} columns" if columns > 1 else ""
    return name, partial(autoregression, phi, columns=columns)


TREND, SEASON = ("a trend plus noise", trend), ("a cycle plus noise", season)
LOGISTIC = "the logistic map", partial(logistic, 0.0)
RAW, CIRCUIT = ("the raw input", raw), ("a 4-qubit circuit", circuit)

# (attribute, whether it should be true) → cases
CASES = {
    ("informative", False): [
        Case("functions of the row number", clock, *TREND),
        Case("functions of the row number", clock, *ar(1)),
        Case("the phase of the cycle", calendar, *SEASON),
        Case("an unrelated random walk", partial(unrelated, 1, 1), *TREND),
        Case("16 unrelated random walks", partial(unrelated, 1, 16), *ar(1)),
        Case("16 unrelated AR(1) series", partial(unrelated, 0.95, 16), *ar(0.95)),
        Case("64 columns of noise", partial(unrelated, 0, 64), *LOGISTIC),
        Case(*RAW, *ar(0)),
    ],
    ("informative", True): [
        *(Case(*RAW, *ar(phi)) for phi in (0.5, 0.7, 0.9, 0.99)),
        Case(*RAW, *SEASON),
    ],
    ("dimension_helps", False): [
        Case("64 linear projections", projection, *ar(0.8, 4)),
        Case("64 linear projections", projection, *LOGISTIC),
        Case("16 running averages", linear_memory, *SEASON),
        Case(*CIRCUIT, *ar(0.8)),
    ],
    ("dimension_helps", True): [
        Case(*CIRCUIT, *LOGISTIC),
        Case(*CIRCUIT, "the logistic map plus noise of 0.05", partial(logistic, 0.05)),
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--rows", type=int, nargs="+", default=[100, 300, 1000])
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    table = markdown_text(
        [
            {"test": attribute, "should": "pass" if expected else "fail"}
            | {"features": case.features_name, "series": case.series_name}
            | {
                f"{rows:,} rows": (
                    f"{100 * case.passes(attribute, rows, arguments.trials) / arguments.trials:g} %"
                )
                for rows in arguments.rows
            }
            for (attribute, expected), cases in CASES.items()
            for case in cases
        ]
    )
    print(table)
    if arguments.check and table not in PAGE.read_text(encoding="utf-8"):
        sys.exit("docs/diagnostic.md does not have this table.")


if __name__ == "__main__":
    main()
