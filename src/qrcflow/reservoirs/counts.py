"""The paper's reservoir as a device measured it: the features come from a file of counts."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from annotated_types import MinLen

from qrcflow.core.checks import require
from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array, Nested
from qrcflow.core.validation import Described
from qrcflow.errors import QrcflowError
from qrcflow.io.counts import count_vector
from qrcflow.reservoirs import Cost, Qubits, Reservoir, State, qubit_count
from qrcflow.reservoirs.delays import Inputs
from qrcflow.simulators.angles import AngleMap, Angles
from qrcflow.simulators.measurement import Measurement
from qrcflow.simulators.quantum_reservoir import Circuit


@dataclass(frozen=True)
class Counts(Section):
    KEY = "counts"

    path: Annotated[str, MinLen(1), Described("the path of a file or folder")] | None = None
    """A device's counts for the kind `counts`: a JSON file, or a folder of them."""


SETTINGS = (Qubits, Angles, Circuit, Measurement, Counts)


def circuit_settings(settings: Settings) -> Nested:
    """What decides the circuits, apart from the seed and the series."""
    sections = Inputs, Angles, Circuit
    unused = settings.unused(*sections)
    return {key: value for key, value in settings.of(*sections).items() if key not in unused}


def circuit_name(circuit: Circuit, seed: int, sample: int, angles: Array) -> str:
    """Its place, and a digest of its gates, so that counts cannot pass for another circuit's."""
    gates = circuit.layers, circuit.ring, circuit.encoding, circuit.entangler
    numbers = np.round(np.r_[circuit.coupling, angles] * 1e9).astype(int).tolist()
    digest = hashlib.sha256(json.dumps([gates, numbers]).encode()).hexdigest()[:10]
    return f"q{len(angles)}-seed{seed}-sample{sample:05d}-{digest}.qasm"


class CountsOfCircuit(NamedTuple):
    counts: Any
    file: Path
    source: str
    settings: Any


class Device(Reservoir):
    """Looks up the circuit of each sample. The state is the sample's number, and the leaky mean."""

    def __init__(self, settings: Settings, train: Array, seed: int) -> None:
        from qrcflow.io.counts_file import read_counts

        self.settings, self.seed = settings, seed
        self.qubits, self.measurement = qubit_count(settings, train.shape[1]), settings[Measurement]
        self.angles = AngleMap.fit(train, self.qubits, settings[Angles])
        self.entries: dict[str, CountsOfCircuit] = {}
        for file in files(settings):
            content = read_counts(file)
            for name, counts in content["counts"].items():
                if name in self.entries:
                    raise QrcflowError(f"{self.entries[name].file} and {file} both hold {name}.")
                self.entries[name] = CountsOfCircuit(
                    counts, file, content["source"], content.get("settings")
                )

    def start(self, batch: int) -> State:
        return np.zeros(batch, int), self.measurement.start(batch, self.qubits)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        done, mean = state
        outcomes = np.array([self._frequencies(*run) for run in zip(inputs, done, strict=True)])
        features, mean = self.measurement.features(outcomes, mean)
        return features, (done + inputs.shape[1], mean)

    def _frequencies(self, inputs: Array, first: int) -> Array:
        """(T, K) → (T, 2^q), for the samples from number `first` on."""
        names = [
            circuit_name(self.settings[Circuit], self.seed, sample, angles)
            for sample, angles in enumerate(self.angles(inputs), first)
        ]
        if absent := [name for name in names if name not in self.entries]:
            raise QrcflowError(self._why_absent(absent))
        rows = []
        for name in names:
            entry = self.entries[name]
            counts = count_vector(entry.counts, entry.source, self.qubits, f"{entry.file}: {name}")
            rows.append(counts / counts.sum())
        return np.array(rows)

    def _why_absent(self, absent: list[str]) -> str:
        name, path = absent[0], self.settings[Counts].path
        place = name.rpartition("-")[0]
        if other := next((e for n, e in self.entries.items() if n.startswith(f"{place}-")), None):
            theirs = other.settings if isinstance(other.settings, dict) else {}
            changes = [
                f"{key} was {json.dumps(theirs[key])} and is {json.dumps(value)}"
                for key, value in circuit_settings(self.settings).items()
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


def files(settings: Settings) -> list[Path]:
    from qrcflow.io.counts_file import counts_files

    path = settings[Counts].path
    require(path is not None, "counts.path", "null", "set for a model of the kind `counts`")
    return counts_files(str(path))


def cost(settings: Settings, components: int) -> Cost:
    qubits = qubit_count(settings, components)
    stored = sum(file.stat().st_size for file in files(settings))
    width = settings[Measurement].width(qubits)
    return Cost(width, 20.0 * stored + 16.0 * width * 2**qubits, 1e-5 * 2**qubits, 1e-7 * stored)


def build(settings: Settings, train: Array, seed: int) -> Device:
    return Device(settings, train, seed)
