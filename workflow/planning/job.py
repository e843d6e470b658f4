"""One job: a file, and everything that decides its content."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from planning.digest import code_digest, digest
from qrcflow.core.types import Settings


class Needs(NamedTuple):
    """On top of what starting Python and its libraries takes."""

    bytes: float = 0.0
    seconds: float = 0.0
    threads: int = 1
    advice: str = ""


@dataclass(frozen=True)
class Job:
    path: str
    script: str  # the module of workflow/scripts that runs it
    settings: Settings
    inputs: tuple["Job", ...] = ()
    modules: tuple[str, ...] = ()  # imported by name, where the digest cannot see them
    files: tuple[Path, ...] = ()  # read, but not made by any job
    # Called only if the job is wanted, so that a study that is not asked for stops no other.
    needs: Callable[[], Needs] = Needs

    @cached_property
    def fingerprint(self) -> str:
        """Of these settings and files, and those of every job upstream.

        The chain makes a change felt downstream even where the files between were deleted.
        """
        return digest(
            json.dumps(self.settings, sort_keys=True),
            *(path.read_bytes() for path in self.files),
            *(job.fingerprint for job in self.inputs),
        )

    @cached_property
    def code(self) -> str:
        own = code_digest((f"scripts.{self.script}", *self.modules))
        return digest(own, *(job.code for job in self.inputs))

    @cached_property
    def recipe(self) -> str:
        """One canonical string: Snakemake reruns the job exactly when it changes."""
        recipe = {
            "script": self.script,
            "settings": self.settings,
            "fingerprint": self.fingerprint,
            "code_digest": self.code,
            "input_fingerprints": [job.fingerprint for job in self.inputs],
        }
        return json.dumps(recipe, sort_keys=True, separators=(",", ":"))
