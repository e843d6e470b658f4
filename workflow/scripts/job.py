"""A running job's view of its files."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qrcflow.core.nested import overlay
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage


@dataclass(frozen=True)
class Job:
    kind: str  # the script's name, which its file states
    inputs: dict[str, list[Path]]  # by their names in the rule
    outputs: list[Path]
    recipe: dict[str, Any]

    @property
    def values(self) -> Nested:
        """All that the job knows of the config."""
        return self.recipe["settings"]

    @cached_property
    def settings(self) -> Settings:
        return Settings(overlay(self.recipe.get("unused", {}), self.values), strict=True)

    @property
    def labels(self) -> dict[str, str]:
        return {key: self.recipe[key] for key in ("fingerprint", "code_digest")}

    def count(self, name: str) -> int:
        return len(self.inputs.get(name, ()))

    @contextmanager
    def read(self, name: str, index: int = 0) -> Iterator[h5py.File]:
        """Open an input, provided that it was made with the settings that this job expects."""
        path = self.inputs[name][index]
        with storage.read(path) as file:
            if file.attrs.get("fingerprint") != self.recipe["input_fingerprints"][name][index]:
                raise QrcflowError(f"{path} was made with other settings. {storage.REBUILD}")
            yield file

    def create(self) -> AbstractContextManager[h5py.File]:
        return storage.create(self.outputs[0], self.kind, self.values, **self.labels)

    def write(self, variables: dict[str, Variable]) -> None:
        with self.create() as file:
            storage.put(file, variables)

    def write_by_seed(self, results: Sequence[dict[str, Variable]]) -> None:
        """Stack one result per seed along a new first axis."""
        stacked = {
            name: Variable(np.array([r[name].values for r in results]), ("seed", *axes), units)
            for name, (_, axes, units) in results[0].items()
        }
        self.write({"seed": Variable(self.settings.seeds, ("seed",))} | stacked)
