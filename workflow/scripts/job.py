"""A running job's view of its files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qrcflow.core.nested import overlay
from qrcflow.core.progress import Progress
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested, Variable
from qrcflow.errors import QrcflowError
from qrcflow.io import storage

Result = dict[str, Variable]


@dataclass(frozen=True)
class Job:
    kind: str  # the script's name, which its file states
    inputs: dict[str, list[Path]]  # by their names in the rule
    outputs: list[Path]
    recipe: dict[str, Any]
    # Seed → a file in which the same job computed it before, and its index there.
    earlier_seeds: Callable[[], dict[int, tuple[Path, int]]] = dict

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

    @cached_property
    def earlier_files(self) -> dict[int, tuple[Path, int]]:
        return self.earlier_seeds()

    @property
    def new_seeds(self) -> list[int]:
        return [seed for seed in self.settings.seeds if seed not in self.earlier_files]

    def earlier(self, seed: int) -> Result | None:
        """One seed's result, if it need not be computed again. It has no axis of seeds or runs."""
        if seed not in self.earlier_files:
            return None
        path, index = self.earlier_files[seed]
        found = {}
        with storage.read(path) as file:
            for name, dataset in file.items():
                axes = tuple(axis.label for axis in getattr(dataset, "dims", ()))
                if name != "seed" and axes[:1] in (("seed",), ("run",)):
                    is_text = h5py.check_string_dtype(dataset.dtype)
                    values = np.array(dataset.asstr()[index], str) if is_text else dataset[index]
                    found[name] = Variable(values, axes[1:], dataset.attrs["units"])
        return found

    def create(self) -> AbstractContextManager[h5py.File]:
        return storage.create(self.outputs[0], self.kind, self.values, **self.labels)

    def write(self, variables: Result) -> None:
        with self.create() as file:
            storage.put(file, variables)

    def write_by_seed(self, compute: Callable[["Job", int], Result]) -> None:
        """Stack one result per seed along a new first axis. `compute` gets only the new seeds."""
        results, progress = [], Progress(len(self.new_seeds), "seeds")
        for seed in self.settings.seeds:
            if earlier := self.earlier(seed):
                results.append(earlier)
            else:
                results.append(compute(self, seed))
                progress.advance()
        self.write({"seed": Variable(self.settings.seeds, ("seed",))} | stack(results, "seed"))


def stack(results: Sequence[Result], axis: str) -> Result:
    """By name, so that a file is the same whichever seeds were computed before."""
    return {
        name: Variable(np.array([result[name].values for result in results]), (axis, *axes), units)
        for name, (_, axes, units) in sorted(results[0].items())
    }
