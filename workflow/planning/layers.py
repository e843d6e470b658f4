"""Where each setting of a result comes from, and what overrides it."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from planning.job import JobPlan
from qrcflow.core.nested import flatten, overlay
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested


class Layer(NamedTuple):
    place: str  # its dotted key in the config, with a final dot; empty for the top level
    values: Nested


@dataclass(frozen=True)
class Layers:
    """From the weakest: the top level, the variant, the task, the study, and the model."""

    layers: Sequence[Layer]

    @cached_property
    def settings(self) -> Settings:
        return Settings(overlay({}, *(layer.values for layer in self.layers)))

    @cached_property
    def _flat(self) -> dict[str, dict[str, Any]]:
        return {layer.place: flatten(layer.values) for layer in self.layers}

    def keys_under(self, *prefixes: str) -> list[str]:
        return [key for at, flat in self._flat.items() if at.startswith(prefixes) for key in flat]

    def origin(self, key: str) -> str:
        """The place in the config that decides the key."""
        return next((at for at, flat in reversed(self._flat.items()) if key in flat), "") + key

    def overrider(self, place: str, key: str, jobs: Sequence[JobPlan]) -> str | None:
        """The config key that keeps `key`, as set at `place`, from jobs that would read it."""
        if any(job.script == "tuning" for job in jobs) and key in self.settings.search:
            return self.origin(f"search.{key}")
        if not reads(jobs, key):
            return next((self.origin(job.unused[key]) for job in jobs if key in job.unused), None)
        return None if self.origin(key) == place + key else self.origin(key)

    def warnings(self, jobs: Sequence[JobPlan], set_by_user: Collection[str]) -> Iterator[str]:
        """About what the user sets in vain."""
        for place, flat in self._flat.items():
            for key in flat:
                if place + key not in set_by_user or place.endswith(".sweep."):
                    continue
                by = self.overrider(place, key, jobs)
                is_same = by == self.origin(key) and flat[key] == self._value(key)
                if by and not is_same:
                    yield f"Warning: {place}{key} has no effect where {by} {self._holds(by, key)}."

    def _value(self, key: str) -> Any:
        return next(flat[key] for flat in reversed(self._flat.values()) if key in flat)

    def _holds(self, by: str, key: str) -> str:
        """How the config key `by` keeps `key` from having an effect, in words."""
        if by.endswith(key):
            return "overrides it"
        cause = max((k for flat in self._flat.values() for k in flat if by.endswith(k)), key=len)
        value = self._value(cause)
        if isinstance(value, list):
            return "is set"
        return f"is {value if isinstance(value, str) else json.dumps(value)}"


def reads(jobs: Sequence[JobPlan], key: str) -> bool:
    return any(key in flatten(job.settings) for job in jobs)
