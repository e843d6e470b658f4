"""Short-term memory: from inputs s uniform on [0, 1], recall s_{t−k} for each delay k."""

from dataclasses import dataclass

from qrcflow.core.settings import Count
from qrcflow.core.types import Array
from qrcflow.tasks.signals import Signal, SignalLength, delayed


@dataclass(frozen=True)
class Memory(SignalLength):
    KEY = "memory"

    delays: Count = 20
    """The targets have the delays 1 to this."""


class ShortTermMemory(Signal[Memory]):
    title, section = "Short-term memory", Memory

    def draw(self, seed: int, samples: int) -> tuple[Array, Array]:
        inputs = self.after_couplings(seed).uniform(0, 1, samples)
        return inputs[:, None], delayed(inputs, self.own.delays)


SYSTEM = ShortTermMemory
