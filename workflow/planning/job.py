"""The plan of one job: a file, and everything that decides its content."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from planning.digest import code_digest, digest, file_digest
from qrcflow.core.nested import nest, overlay, select
from qrcflow.core.types import Nested
from qrcflow.models import schema


class Needs(NamedTuple):
    """On top of what starting Python and its libraries takes."""

    bytes: float = 0.0
    seconds: float = 0.0
    threads: int = 1
    advice: str = ""


@dataclass(frozen=True)
class JobPlan:
    path: str
    script: str  # the module of workflow/scripts that runs it
    settings: Nested
    inputs: Mapping[str, Sequence["JobPlan"]] = field(default_factory=dict)  # by the rule's names
    modules: tuple[str, ...] = ()  # imported by name, where the digest cannot see them
    files: tuple[Path, ...] = ()  # read, but not made by any job
    # Keys of its sections that have no effect here, each with the key that makes it so.
    unused: Mapping[str, str] = field(default_factory=dict)
    # Keys that its file states, though they decide none of its numbers.
    only_stated: frozenset[str] = frozenset()
    # Called only if the job is wanted, so that a study that is not asked for stops no other.
    needs: Callable[[], Needs] = Needs
    messages: Callable[[], Iterable[str]] = list  # warnings and notes, shown before any job

    @property
    def upstream(self) -> list["JobPlan"]:
        return [job for jobs in self.inputs.values() for job in jobs]

    def walk(self) -> Iterator["JobPlan"]:
        """This job and all before it."""
        yield self
        for job in self.upstream:
            yield from job.walk()

    @cached_property
    def fingerprint(self) -> str:
        """Of these settings and files, and those of every job upstream.

        The chain makes a change felt downstream even where the files between were deleted.
        """
        return digest(
            json.dumps(self.settings, sort_keys=True),
            *map(file_digest, self.files),
            *(job.fingerprint for job in self.upstream),
        )

    @cached_property
    def code(self) -> str:
        own = code_digest((f"scripts.{self.script}", *self.modules))
        return digest(own, *(job.code for job in self.upstream))

    @cached_property
    def family(self) -> str:
        """Of all that decides the result for one seed: the fingerprint and code, less the seeds."""
        others = overlay(self.settings, nest(dict.fromkeys(["seeds", *self.only_stated])))
        seeds = self.settings.get("seeds", [])
        return digest(
            self.script,
            self.code,
            json.dumps(others, sort_keys=True),
            *map(file_digest, self.files),
            # An input with other seeds, such as the run behind a POD, counts with them.
            *(
                job.family if job.settings.get("seeds") == seeds else job.fingerprint
                for job in self.upstream
            ),
        )

    @cached_property
    def depth(self) -> int:
        """The length of the longest chain of jobs before it."""
        return max((job.depth + 1 for job in self.upstream), default=0)

    @cached_property
    def recipe(self) -> str:
        """One canonical string: Snakemake reruns the job exactly when it changes."""
        recipe = {
            "settings": self.settings,
            "unused": select(schema.defaults(), self.unused),
            "fingerprint": self.fingerprint,
            "family": self.family,
            "code_digest": self.code,
            "input_fingerprints": {
                name: [job.fingerprint for job in jobs] for name, jobs in self.inputs.items()
            },
        }
        return json.dumps(recipe, sort_keys=True, separators=(",", ":"))
