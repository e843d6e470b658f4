"""Dynamical systems. Each file here is one value of `system`, and names its class `SYSTEM`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, ClassVar

from qrcflow.core.settings import ModuleOf, Section, Settings
from qrcflow.core.types import Array, Variable
from qrcflow.tasks.observation import Observation
from qrcflow.tasks.problem import Physics, Problem


@dataclass(frozen=True)
class SystemChoice(Section):
    KEY = ""

    system: Annotated[str, ModuleOf(__path__[0])] = "l96"
    """What is simulated. Tasks set it."""


class System(ABC):
    title: ClassVar[str]
    allowed_sizes: ClassVar[range]
    sizes_key: ClassVar[str | None] = None  # the setting that `sizes` reads
    size_is_qubits: ClassVar[bool] = False  # as in a benchmark signal; otherwise the size is K

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @property
    def name(self) -> str:
        return self.settings[SystemChoice].system

    @property
    def washout(self) -> int:
        """First samples, which are not trained on."""
        return 0

    def user_code(self) -> list[str]:
        """The functions of the user's that it runs, each as FILE.py:NAME or MODULE:NAME."""
        return []

    def variables(self) -> int:
        """The number of columns that it simulates."""
        return self.settings.size

    def components(self) -> int:
        """K, the number of inputs: the variables that are observed."""
        return len(self.settings[Observation].seen(self.variables()))

    def sizes(self) -> Sequence[int]:
        """The numbers of components, K, that a study covers unless it gives its own."""
        return self.allowed_sizes

    @abstractmethod
    def sections(self) -> tuple[type[Section], ...]:
        """The settings that `simulate` reads."""

    @abstractmethod
    def samples(self) -> tuple[int, int]:
        """The number of training samples, and of all samples."""

    @abstractmethod
    def cost(self) -> tuple[float, float]:
        """Rough bytes and seconds that `simulate` needs. It refuses settings that disagree."""

    @abstractmethod
    def simulate(self) -> dict[str, Variable]:
        """`time`, and `series` (run, sample, component): one run for each seed, or one for all."""

    def training_rows(self) -> int:
        """Of its problem. In a forecast, the last training sample is only ever a target."""
        return self.samples()[0] - 1

    def observed(self, run: Mapping[str, Array], seed: int) -> dict[str, Array]:
        """The run with its `series` as models see it, and the same without noise as `clean`."""
        observation, series = self.settings[Observation], run["series"]
        noisy = observation.noisy(series, self.samples()[0], seed)
        return {**run, "series": noisy, "clean": observation.clean(series)}

    def problem(self, run: Mapping[str, Array], physics: Physics | None = None) -> Problem:
        """From one run's variables. By default, each sample is predicted from those before it."""
        train, core, clean = self.samples()[0], run.get("core"), run.get("clean")
        return Problem.of_series(run["series"], train, self.washout, core, physics, clean)


def load(settings: Settings) -> System:
    return import_module(f"{__name__}.{settings[SystemChoice].system}").SYSTEM(settings)
