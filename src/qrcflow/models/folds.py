"""Cut a problem's training rows into blocks to validate on, with starts for closed loops."""

from dataclasses import dataclass

import numpy as np

from qrcflow.core.types import Array
from qrcflow.tasks.problem import Problem

MOST_BLOCKS = 5
LONGEST_USUAL_HORIZON = 100
LOOP_STEPS, FEWEST_STARTS, MOST_STARTS = 500, 10, 60


def typical_length(lengths: list[int]) -> int:
    """Half of all rows lie in sequences that are at least this long."""
    ordered = np.sort(lengths)[::-1]
    return int(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])


@dataclass(frozen=True)
class Folds:
    """The n judged rows are the same for every trial. Blocks and starts are positions in them."""

    sequence: Array  # that each judged row belongs to, (n,)
    row: Array  # its number in that sequence, (n,)
    blocks: list[Array]
    starts: list[Array]  # of each block's closed loops, which end inside the block
    horizon: int

    @classmethod
    def of(cls, problem: Problem, first: int, horizon: int | None) -> "Folds":
        """Judge the training rows from `first` on. A horizon that does not fit is shortened."""
        lengths = [each.train for each in problem.sequences]
        rows = [np.arange(first, length) for length in lengths]
        sequence, row = np.repeat(np.arange(len(rows)), list(map(len, rows))), np.concatenate(rows)
        usual = min(LONGEST_USUAL_HORIZON, (len(lengths) + sum(lengths)) // 10)
        usual = min(usual, (typical_length(lengths) - first) // 2)
        horizon = max(1, min(horizon or usual, len(row) // 2, max(lengths) - first))
        while True:
            blocks = np.array_split(np.arange(len(row)), min(MOST_BLOCKS, len(row) // horizon))
            count = np.clip(LOOP_STEPS // horizon, FEWEST_STARTS, MOST_STARTS) // len(blocks)
            starts = []
            for block in blocks:
                early = block[: len(block) - horizon + 1]
                early = early[sequence[early] == sequence[early + horizon - 1]]
                picks = np.linspace(0, len(early) - 1, min(count, len(early)), dtype=int)
                starts.append(early[picks])
            if any(map(len, starts)):
                return cls(sequence, row, blocks, starts, horizon)
            horizon -= 1

    def among_training_rows(self, problem: Problem, first: int) -> Array:
        """Each judged row's place in a matrix of every sequence's rows from `first` on: (n,)."""
        counts = [max(0, each.train - first) for each in problem.sequences]
        return np.cumsum([0, *counts])[self.sequence] + self.row - first
