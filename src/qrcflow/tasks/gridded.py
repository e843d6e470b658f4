"""Systems on a grid, and the settings of their POD."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from annotated_types import Ge

from qrcflow.core.settings import Count, SampleCount, Section, Seed, Settings
from qrcflow.core.types import Array
from qrcflow.tasks.systems import System, load


@dataclass(frozen=True)
class Snapshots(Section):
    snapshots: Annotated[int, Ge(3)] = 301
    """Samples of each run."""


@dataclass(frozen=True)
class Split(Section):
    train_snapshots: SampleCount = 210
    """The first of them, which train."""


@dataclass(frozen=True)
class PodFit(Section):
    pod_source: Literal["own_run", "training"] = "own_run"
    """POD is fitted on a run of its own, or on the training snapshots, if all seeds share them."""
    pod_seed: Seed = 999
    """The seed of POD's own run."""
    pod_snapshots: SampleCount = 201
    """Samples of that run."""
    pod_modes: Count = 32
    """Modes that are stored; at least the largest of `modes`."""
    mode_signs: Sequence[Literal[-1, 1]] | None = None
    """Factors for the first modes."""

    def unused(self, settings: Settings) -> dict[str, str]:
        unused = ("pod_seed", "pod_snapshots") if self.pod_source == "training" else ()
        return dict.fromkeys(unused, self.dotted("pod_source"))


@dataclass(frozen=True)
class Correction(Section):
    correction: Literal["additive", "truncated"] = "additive"
    """What a closed loop with a residual target keeps of the corrected field: all, or K modes."""


class GriddedSystem(System):
    """`simulate` gives `fields` (run, sample, field, x, y), which reach a reservoir through POD.

    A different job reads each of its sections, which are those above, `under` its own key.
    """

    snapshots: ClassVar[type[Snapshots]]
    split: ClassVar[type[Split]]
    pod_fit: ClassVar[type[PodFit]]
    correction: ClassVar[type[Correction]]
    # The dotted key that gives all seeds the same run, if the system has one.
    shared_run_key: ClassVar[str | None] = None

    def samples(self) -> tuple[int, int]:
        return self.settings[self.split].train_snapshots, self.settings[self.snapshots].snapshots

    @abstractmethod
    def field_values(self) -> int:
        """The number of values in one snapshot."""

    @abstractmethod
    def core(self) -> Callable[[Array], Array]:
        """A crude model that advances fields by one sample."""


def load_gridded(settings: Settings) -> GriddedSystem:
    system = load(settings)
    assert isinstance(system, GriddedSystem)
    return system
