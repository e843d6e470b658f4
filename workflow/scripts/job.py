"""A running job's view of its files."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qrcflow.core.types import Settings, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage


@dataclass(frozen=True)
class Job:
    inputs: list[Path]
    outputs: list[Path]
    recipe: dict[str, Any]

    @property
    def settings(self) -> Settings:
        return self.recipe["settings"]

    @property
    def input_count(self) -> int:
        """Of the inputs that other jobs made, which come first."""
        return len(self.recipe["input_fingerprints"])

    @contextmanager
    def read(self, index: int) -> Iterator[h5py.File]:
        """Open an input, provided that it was made with the settings that this job expects."""
        path = self.inputs[index]
        with storage.read(path) as file:
            if file.attrs.get("fingerprint") != self.recipe["input_fingerprints"][index]:
                raise QrcflowError(f"{path} was made with other settings. {storage.REBUILD}")
            yield file

    def create(self) -> AbstractContextManager[h5py.File]:
        labels = {key: self.recipe[key] for key in ("fingerprint", "code_digest")}
        return storage.create(self.outputs[0], self.recipe["script"], self.settings, **labels)

    def write(self, variables: dict[str, Variable]) -> None:
        with self.create() as file:
            storage.put(file, variables)

    def write_by_seed(self, results: Sequence[dict[str, Variable]]) -> None:
        """Stack one result per seed along a new first axis."""
        stacked = {
            name: Variable(np.array([r[name].values for r in results]), ("seed", *axes), units)
            for name, (_, axes, units) in results[0].items()
        }
        self.write({"seed": Variable(self.settings["seeds"], ("seed",))} | stacked)
