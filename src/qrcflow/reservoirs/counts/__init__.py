"""A circuit as a device measured it: the features come from a file of counts."""

import json
from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from annotated_types import MinLen

from qrcflow.core.checks import require
from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array, Nested
from qrcflow.core.validation import Described
from qrcflow.errors import QrcflowError
from qrcflow.io.counts_file import CountsOfCircuit, counts_files, read_entries
from qrcflow.reservoirs import Cost, Qubits, Reservoir, State, qubit_count
from qrcflow.reservoirs.counts.names import UsersName, circuit_name, row_digest
from qrcflow.reservoirs.delays import Inputs
from qrcflow.simulators.angles import AngleMap, Angles
from qrcflow.simulators.measurement import Measurement
from qrcflow.simulators.observables import Observables
from qrcflow.simulators.qasm import Dialect
from qrcflow.simulators.quantum_reservoir import Circuit


@dataclass(frozen=True)
class Counts(Section):
    KEY = "counts"

    path: Annotated[str, MinLen(1), Described("the path of a file or folder")] | None = None
    """A device's counts for the kind `counts`: a JSON file, or a folder of them."""


@dataclass(frozen=True)
class Export(Section):
    KEY = "export"

    dialect: Dialect = "qasm2"
    """Of exported circuits: OpenQASM 2, OpenQASM 3, or the OpenQASM 3 that Braket reads."""


SETTINGS = (Qubits, Angles, Circuit, Measurement, Counts)


def circuit_settings(settings: Settings, is_users: bool) -> Nested:
    """What decides the circuits, apart from the seed, the series and a user's own design."""
    sections = (Inputs,) if is_users else (Inputs, Angles, Circuit)
    unused = settings.unused(*sections)
    return {key: value for key, value in settings.of(*sections).items() if key not in unused}


Entries = dict[str, CountsOfCircuit]


class Device(Reservoir):
    """Looks up the circuits of each sample. The state is its number, and the leaky mean."""

    is_users = False

    def __init__(self, settings: Settings, entries: Entries, seed: int, qubits: int) -> None:
        self.settings, self.entries, self.seed, self.qubits = settings, entries, seed, qubits
        self.measurement = settings[Measurement]

    @abstractmethod
    def names(self, inputs: Array, first: int) -> list[str]:
        """Of the circuits of these rows, (T, K), the first of which is sample number `first`."""

    def start(self, batch: int) -> State:
        return np.zeros(batch, int), np.zeros((batch, 1))

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        done, mean = state
        outcomes = np.array([self._measured(*run) for run in zip(inputs, done, strict=True)])
        features, mean = self.measurement.features(outcomes, mean)
        return features, (done + inputs.shape[1], mean)

    def _measured(self, inputs: Array, first: int) -> Array:
        """Each circuit's frequencies: (T, K) → (circuits, 2^q)."""
        names = self.names(inputs, first)
        if absent := [name for name in names if name not in self.entries]:
            raise QrcflowError(self._why_absent(absent))
        counts = np.array([self.entries[name].vector(name, self.qubits) for name in names])
        return counts / counts.sum(axis=1, keepdims=True)

    def _why_absent(self, absent: list[str]) -> str:
        name, path = absent[0], self.settings[Counts].path
        place = name.rpartition("-")[0]
        if other := next((e for n, e in self.entries.items() if n.startswith(f"{place}-")), None):
            theirs = other.settings if isinstance(other.settings, dict) else {}
            changes = [
                f"{key} was {json.dumps(theirs[key])} and is {json.dumps(value)}"
                for key, value in circuit_settings(self.settings, self.is_users).items()
                if theirs.get(key, value) != value
            ]
            cause = "; ".join(changes) or "the series or the circuit's settings differ"
            return f"{other.file} holds counts of other circuits than {name}: {cause}."
        widths = sorted(
            {each.partition("-")[0].lstrip("q") for each in self.entries if "-" in each}
        )
        if widths and str(self.qubits) not in widths:
            held = ", ".join(widths[:5])
            return f"{path} holds counts for {held} qubits, and this cell has {self.qubits}."
        return (
            f"{path} has no counts for {len(absent):,} of the circuits of seed {self.seed}, "
            f"starting with {name}. Run those too, or leave that seed out of `seeds`."
        )


class PapersDevice(Device):
    def __init__(self, settings: Settings, entries: Entries, seed: int, train: Array) -> None:
        super().__init__(settings, entries, seed, qubit_count(settings, train.shape[1]))
        self.angles = AngleMap.fit(train, self.qubits, settings[Angles])

    def names(self, inputs: Array, first: int) -> list[str]:
        return [
            circuit_name(self.settings[Circuit], self.seed, sample, angles)
            for sample, angles in enumerate(self.angles(inputs), first)
        ]


class UsersDevice(Device):
    """Of the user's circuit that one name, `like`, stands for. The counts state its observables."""

    is_users = True

    def __init__(self, settings: Settings, entries: Entries, seed: int, like: UsersName) -> None:
        super().__init__(settings, entries, seed, len(like.basis))
        self.like, given = like, entries[str(like)].observables
        self.reading = Observables(given, self.qubits)
        chosen = self.measurement.observables
        allowed = "probabilities, since the exported circuit has observables of its own"
        is_free = given == "probabilities" or chosen == "probabilities"
        require(is_free, "measurement.observables", chosen, allowed)

    def names(self, inputs: Array, first: int) -> list[str]:
        return [
            str(UsersName(self.seed, sample, basis, self.like.gates, row))
            for sample, row in enumerate(map(row_digest, inputs), first)
            for basis in self.reading.bases
        ]

    def _measured(self, inputs: Array, first: int) -> Array:
        outcomes = super()._measured(inputs, first)
        return self.reading.features(outcomes.reshape(len(inputs), -1, 2**self.qubits))


def files(settings: Settings) -> list[Path]:
    path = settings[Counts].path
    require(path is not None, "counts.path", "null", "set for a model of the kind `counts`")
    return counts_files(str(path), "counts.path")


def cost(settings: Settings, components: int) -> Cost:
    qubits = qubit_count(settings, components)
    stored = sum(file.stat().st_size for file in files(settings))
    width = settings[Measurement].width(qubits)
    return Cost(width, 20.0 * stored + 16.0 * width * 2**qubits, 1e-5 * 2**qubits, 1e-7 * stored)


def build(settings: Settings, train: Array, seed: int) -> Device:
    """The circuit is the one whose counts are of this seed and of the series' first row."""
    entries, first_row = read_entries(files(settings)), row_digest(train[0])
    users = [name for name in map(UsersName.parse, entries) if name]
    papers = PapersDevice(settings, entries, seed, train)
    fitting = {
        (name.gates, json.dumps(entries[str(name)].observables)): name
        for name in users
        if (name.seed, name.sample, name.row) == (seed, 0, first_row)
    }
    rivals = [*map(str, fitting.values()), *entries.keys() & papers.names(train[:1], 0)]
    if len(rivals) > 1:
        raise QrcflowError(
            f"{settings[Counts].path} holds counts of two reservoirs on this series: {rivals[0]} "
            f"and {rivals[1]}. Give each a `counts.path` of its own."
        )
    if fitting:
        return UsersDevice(settings, entries, seed, *fitting.values())
    if users and len(users) == len(entries):
        # Nothing fits, and its first lookup will say why.
        return UsersDevice(settings, entries, seed, max(users, key=lambda name: name.seed == seed))
    return papers
