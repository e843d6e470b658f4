"""Ordinary differential equations: RK4, and the sampling of a run into a series."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.types import Array, Settings, Variable
from qrcflow.errors import QrcflowError

Tendency = Callable[[Array], Array]
"""dx/dt, for states along the last axis."""

SECONDS_PER_STEP = 1e-4


def rk4_step(tendency: Tendency, state: Array, dt: float) -> Array:
    k1 = tendency(state)
    k2 = tendency(state + dt / 2 * k1)
    k3 = tendency(state + dt / 2 * k2)
    k4 = tendency(state + dt * k3)
    return state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def integrate(tendency: Tendency, start: Array, dt: float, steps: Array) -> Array:
    """The states at the ascending `steps`, where `start` is step 0: (…, K) → (…, samples, K)."""
    states = np.full((*start.shape[:-1], len(steps), start.shape[-1]), np.nan)
    state, progress = start, Progress(len(steps), "samples")
    with np.errstate(over="ignore", invalid="ignore"):
        for sample, count in enumerate(np.diff(steps, prepend=0)):
            for _ in range(count):
                state = rk4_step(tendency, state, dt)
            if not np.isfinite(state).all():
                break
            states[..., sample, :] = state
            progress.advance()
    return states


def sampled_steps(section: Settings) -> Array:
    """After the spin-up: every `stride`-th step, or else samples spread over each part's steps."""
    train, test = section["train_samples"], section["test_samples"]
    if section["stride"]:
        return section["spinup"] + section["stride"] * np.arange(train + test)
    split, end = section["train_steps"], section["train_steps"] + section["test_steps"]
    parts = (
        np.linspace(0, split - 1, train, dtype=int),
        np.linspace(split, end - 1, test, dtype=int),
    )
    return section["spinup"] + np.concatenate(parts)


@dataclass(frozen=True)
class Flow:
    """A system whose settings are the config section `name`."""

    name: str
    title: str
    parameters: tuple[str, ...]
    equations: Callable[..., Tendency]  # takes the size and the parameters
    start: Callable[[int], Array]
    allowed_sizes: range
    gridded: bool = False

    def sizes(self, settings: Settings) -> list[int]:
        return settings[self.name].get("sizes", list(self.allowed_sizes))

    def uses(self, settings: Settings) -> list[str]:
        section = settings[self.name]
        keys = [f"{self.name}.{key}" for key in section if key != "sizes"]
        return [*keys, "size", *(["seeds"] if section["perturbation"] else [])]

    def samples(self, settings: Settings) -> tuple[int, int]:
        section = settings[self.name]
        return section["train_samples"], section["train_samples"] + section["test_samples"]

    def cost(self, settings: Settings) -> tuple[float, float]:
        section, samples = settings[self.name], self.samples(settings)[1]
        stride = section["stride"]
        steps = stride * samples if stride else section["train_steps"] + section["test_steps"]
        values = samples * settings["size"] * len(settings["seeds"])
        return 16.0 * values, SECONDS_PER_STEP * (section["spinup"] + steps)

    def tendency(self, settings: Settings) -> Tendency:
        values = (settings[self.name][name] for name in self.parameters)
        return self.equations(settings["size"], *values)

    def simulate(self, settings: Settings) -> dict[str, Variable]:
        section, start = settings[self.name], self.start(settings["size"])
        starts = start[None]
        if section["perturbation"]:
            # Apart from the stream that draws the same seed's reservoir.
            draws = [
                np.random.default_rng([s, 3]).normal(size=start.shape) for s in settings["seeds"]
            ]
            starts = start + section["perturbation"] * np.array(draws)
        steps = sampled_steps(section)
        series = integrate(self.tendency(settings), starts, section["dt"], steps)
        self.require_stable(series, settings)
        return {
            "series": Variable(series, ("run", "sample", "component")),
            "time": Variable(steps * section["dt"], ("sample",), "model time"),
        }

    def core(self, settings: Settings) -> Callable[[Array], Array]:
        raise QrcflowError(f"{self.name} has no linear core.")

    def require_stable(self, values: Array, settings: Settings) -> None:
        if not (np.abs(values) < 1e100).all():
            section = settings[self.name]
            given = ", ".join(f"{self.name}.{name} = {section[name]:g}" for name in self.parameters)
            raise QrcflowError(
                f"The solver is unstable with {given}. Lower {self.name}.dt, now {section['dt']:g}."
            )
