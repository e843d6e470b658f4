"""Maps and flows: how they step, and how a run is sampled into a series."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.settings import (
    Count,
    Natural,
    NonNegative,
    Positive,
    SampleCount,
    Section,
    Seeds,
    field_names,
)
from qrcflow.core.types import Array, Variable
from qrcflow.errors import QrcflowError
from qrcflow.tasks.systems import System

Tendency = Callable[[Array], Array]
"""dx/dt, for states along the last axis."""

Step = Callable[[Array], Array]
"""The states one step later."""

SECONDS_PER_STEP = 1e-4


@dataclass(frozen=True)
class Sampling(Section):
    """A system's section adds its parameters to these, and may give them other defaults."""

    spinup: Natural = 2000
    """Steps before the first sample."""
    stride: Count | None = 1
    """Steps between samples."""
    train_samples: SampleCount = 3000
    """Samples to train on."""
    test_samples: Count = 4000
    """Samples to test on, after those."""
    perturbation: NonNegative = 1.0
    """Above 0, each seed has its own start, this far from the common one."""

    def sampling_keys(self) -> list[str]:
        """Those that say where a run starts and is sampled, and leave the equations alone."""
        return [self.dotted(name) for name in field_names(Sampling)]

    def steps(self) -> Array:
        """The step of each sample."""
        if self.stride is None:
            raise QrcflowError(f"Config key {self.KEY}.stride is null; it must be at least 1.")
        return self.spinup + self.stride * np.arange(self.train_samples + self.test_samples)


@dataclass(frozen=True)
class FlowSampling(Sampling):
    dt: Positive = 0.01
    """The step of the Runge–Kutta solver."""


Own = TypeVar("Own", bound=Sampling)
OfFlow = TypeVar("OfFlow", bound=FlowSampling)


def rk4_step(tendency: Tendency, dt: float, state: Array) -> Array:
    k1 = tendency(state)
    k2 = tendency(state + dt / 2 * k1)
    k3 = tendency(state + dt / 2 * k2)
    k4 = tendency(state + dt * k3)
    return state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def iterate(step: Step, start: Array, steps: Array) -> Array:
    """The states at the ascending `steps`, where `start` is step 0: (…, K) → (…, samples, K)."""
    states = np.full((*start.shape[:-1], len(steps), start.shape[-1]), np.nan)
    state, progress = start, Progress(len(steps), "samples")
    with np.errstate(over="ignore", invalid="ignore"):
        for sample, count in enumerate(np.diff(steps, prepend=0)):
            for _ in range(count):
                state = step(state)
            if not np.isfinite(state).all():
                break
            states[..., sample, :] = state
            progress.advance()
    return states


class Map(System, Generic[Own]):
    """A system that moves in steps, x ← f(x)."""

    section: type[Own]

    @abstractmethod
    def step(self) -> Step: ...

    @property
    def own(self) -> Own:
        return self.settings[self.section]

    @property
    def dt(self) -> float:
        """The model time of a step."""
        return self.own.dt if isinstance(self.own, FlowSampling) else 1.0

    def start(self) -> Array:
        return np.ones(self.settings.size)

    def sections(self) -> tuple[type[Section], ...]:
        return (self.section, Seeds) if self.own.perturbation else (self.section,)

    def samples(self) -> tuple[int, int]:
        return self.own.train_samples, self.own.train_samples + self.own.test_samples

    def cost(self) -> tuple[float, float]:
        values = self.samples()[1] * self.settings.size * len(self.settings.seeds)
        return 16.0 * values, SECONDS_PER_STEP * float(self.own.steps()[-1])

    def simulate(self) -> dict[str, Variable]:
        starts = self.start()[None]
        if self.own.perturbation:
            # A stream of its own, apart from that which draws the same seed's reservoir.
            rngs = [np.random.default_rng([seed, 3]) for seed in self.settings.seeds]
            draws = np.array([rng.normal(size=starts.shape[1]) for rng in rngs])
            starts = starts + self.own.perturbation * draws
        steps = self.own.steps()
        series = self.require_stable(iterate(self.step(), starts, steps))
        return {
            "series": Variable(series, ("run", "sample", "component")),
            "time": Variable(steps * self.dt, ("sample",), "model time"),
        }

    def remedy(self) -> str:
        """The advice for a run that is unstable."""
        if isinstance(self.own, FlowSampling):
            return f"Lower {self.name}.dt, now {self.dt:g}."
        return f"Change them, or lower {self.name}.perturbation."

    def require_stable(self, values: Array) -> Array:
        if not (np.abs(values) < 1e100).all():
            common = field_names(FlowSampling)
            given = [
                f"{self.name}.{field.name} = {getattr(self.own, field.name):g}"
                for field in fields(self.own)
                if field.name not in common and isinstance(getattr(self.own, field.name), float)
            ]
            cause = f" with {', '.join(given)}" if given else ""
            raise QrcflowError(f"The run is unstable{cause}. {self.remedy()}")
        return values


class Flow(Map[OfFlow]):
    """An ordinary differential equation, stepped by RK4."""

    @abstractmethod
    def tendency(self) -> Tendency: ...

    def step(self) -> Step:
        return partial(rk4_step, self.tendency(), self.dt)
