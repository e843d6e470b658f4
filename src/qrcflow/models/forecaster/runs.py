"""The rows of one or more runs of a system, with their known inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.models.folds import typical_length


@dataclass(frozen=True)
class Runs:
    """The runs lie one after another. Row t of `known` may be used to predict row t of `values`."""

    values: Array  # (T, C)
    known: Array  # (T, E), where E may be 0
    lengths: tuple[int, ...]

    @classmethod
    def of(
        cls, values: Array, known: Array | None = None, lengths: Sequence[int] | None = None
    ) -> "Runs":
        known = values[:, :0] if known is None else known
        return cls(values, known, (len(values),) if lengths is None else tuple(map(int, lengths)))

    @classmethod
    def joined(cls, runs: Sequence["Runs"]) -> "Runs":
        values, known = np.vstack([r.values for r in runs]), np.vstack([r.known for r in runs])
        return cls(values, known, tuple(len(run.values) for run in runs))

    def each(self) -> Iterator["Runs"]:
        edges = np.cumsum(self.lengths)[:-1]
        return map(Runs.of, np.split(self.values, edges), np.split(self.known, edges))

    @property
    def last(self) -> "Runs":
        return self.rows(slice(len(self.values) - self.lengths[-1], None))

    def rows(self, part: slice) -> "Runs":
        """As one run."""
        return Runs.of(self.values[part], self.known[part])

    def followed_by(self, later: "Runs") -> "Runs":
        """Each run continued by its part of `later`."""
        pairs = [Runs.joined(pair) for pair in zip(self.each(), later.each(), strict=True)]
        return Runs.joined(pairs)

    def split(self, rows: int) -> tuple["Runs", "Runs"]:
        """The first rows of each run, about `rows` in all, and the rest.

        A run under half the typical length stays whole in the first part: its end would be too
        short to test a closed loop on.
        """
        share, typical = rows / len(self.values), typical_length(list(self.lengths))
        counts = [max(1, round(share * n)) if 2 * n >= typical else n for n in self.lengths]
        pairs = list(zip(self.each(), counts, strict=True))
        return (
            Runs.joined([run.rows(slice(count)) for run, count in pairs]),
            Runs.joined([run.rows(slice(count, None)) for run, count in pairs]),
        )

    def latest(self, rows: int) -> "Runs":
        """The last `rows`, with the runs that they lie in."""
        ends = np.cumsum(self.lengths[::-1]).clip(max=rows)
        lengths = np.diff(ends, prepend=0)[::-1]
        return Runs.of(self.values[-rows:], self.known[-rows:], lengths[lengths > 0].tolist())

    def inputs(self) -> Array:
        """Of one run: each row with the known inputs of the next, (T, C + E).

        The last row has its own again, since none follow.
        """
        return np.hstack([self.values, np.vstack([self.known[1:], self.known[-1:]])])
