"""Classify the 1,797 handwritten digits of 8 × 8 pixels that scikit-learn ships.

They are from E. Alpaydin and C. Kaynak, through the UCI repository. The size is the number of
principal components, which are fitted on the training rows. All seeds share one stratified split.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Natural, SampleCount, Section
from qrcflow.core.types import Array
from qrcflow.tasks.signals import Signal, SignalLength
from qrcflow.tasks.splits import stratified_order

IMAGES, LINES, PIXELS, BLACK = 1797, 8, 64, 16


@dataclass(frozen=True)
class DigitRows(SignalLength):
    KEY = "digits"

    washout: Natural = 0
    train_samples: SampleCount = 1258
    test_samples: SampleCount = 539
    by_line: bool = False
    """Each image is a sequence of 8 lines of 8 pixels, with no principal components."""


class Digits(Signal[DigitRows]):
    title, section, default_size = "Handwritten digits", DigitRows, 8
    allowed_sizes, has_classes = range(1, PIXELS + 1), True

    def variables(self) -> int:
        return PIXELS if self.own.by_line else self.settings.size

    def steps(self) -> int:
        """Of the sequence that one row holds."""
        return LINES if self.own.by_line else 1

    def sections(self) -> tuple[type[Section], ...]:
        return (DigitRows,)

    def cost(self) -> tuple[float, float]:
        return 1e7, 2.0

    def seeds_of_runs(self) -> Sequence[int]:
        return [0]

    def samples(self) -> tuple[int, int]:
        train, total = super().samples()
        limit = f"lower: with the training samples, there are {IMAGES:,} images in all"
        require(total <= IMAGES, "digits.test_samples", self.own.test_samples, limit)
        return train, total

    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        from sklearn.datasets import load_digits

        pixels, labels = load_digits(return_X_y=True)
        order = stratified_order(labels)[:samples]
        if self.own.by_line:
            return pixels[order] / BLACK, np.eye(10)[labels[order]]
        centred = pixels[order] - pixels[order[: self.training_rows()]].mean(axis=0)
        directions = np.linalg.svd(centred[: self.training_rows()], full_matrices=False)[2]
        # LAPACK may give either sign.
        signs = np.sign(directions[np.arange(len(directions)), np.abs(directions).argmax(axis=1)])
        scores = (centred @ directions.T * signs)[:, : self.settings.size]
        return scores / scores[: self.training_rows(), 0].std(), np.eye(10)[labels[order]]


SYSTEM = Digits
