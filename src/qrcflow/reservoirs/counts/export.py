"""The way to a device and back, for the paper's circuit and for a user's."""

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qrcflow.core.checks import as_matrix
from qrcflow.core.nested import nest
from qrcflow.core.progress import Progress
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError
from qrcflow.io import counts_file, storage
from qrcflow.reservoirs.counts.names import ANY_NAME, UsersName, circuit_name, digest, row_digest
from qrcflow.reservoirs.custom import resolved
from qrcflow.simulators.circuits.device import DeviceCircuit
from qrcflow.simulators.observables import Observables
from qrcflow.simulators.quantum_reservoir import Circuit, QuantumReservoir


class Batch(NamedTuple):
    """One seed's reservoir, and what its circuit is fed: (T, K) inputs, or the paper's angles."""

    seed: int
    reservoir: Any
    inputs: Array


def export_circuits(reservoir: Any, inputs: Any, folder: Any, *, dialect: str = "qasm2") -> Path:
    """Write the circuits that a device must run to measure a reservoir's features.

    Each row gets one circuit for each basis that the observables need. The reservoir's `shots` and
    simulated noise are left out, since a device has its own.

    Parameters
    ----------
    reservoir : CircuitReservoir, a circuit, or QuantumReservoir
        It must have no memory qubits.
    inputs : array, (T,) or (T, K)
        As `run` takes them. For a QuantumReservoir, the angles.
    folder : path
        Gets an OpenQASM file for each circuit, and `manifest.json`, which lists them in order. An
        earlier export there is replaced.
    dialect : {"qasm2", "qasm3", "braket"}
        OpenQASM 2, OpenQASM 3, or the OpenQASM 3 that Braket reads.

    Returns
    -------
    Path
        The manifest, for `features_from_counts` and `save_counts`.

    Examples
    --------
    >>> import cirq, sympy
    >>> turn = cirq.Circuit(cirq.ry(sympy.Symbol("x")).on(cirq.LineQubit(0)))
    >>> manifest = export_circuits(turn, [0.5, 2.0], "circuits")
    >>> len(list(manifest.parent.glob("*.qasm")))
    2
    """
    inputs = as_matrix(inputs, "`inputs`")
    if not isinstance(reservoir, QuantumReservoir):
        reservoir = resolved(reservoir, columns=inputs.shape[1])
    manifest = Path(folder).expanduser() / "manifest.json"
    write_circuits(manifest, [Batch(getattr(reservoir, "seed", 0), reservoir, inputs)], dialect, {})
    return manifest


def write_circuits(
    manifest: Path, batches: Iterable[Batch], dialect: str, settings: Nested
) -> None:
    """The manifest comes last, so that it never lists a file that is not there."""
    listed: list[Nested] = []
    for batch in batches:
        progress = Progress(len(batch.inputs), "samples")
        for sample, files in enumerate(programs(batch, dialect)):
            if not listed:
                counts_file.make_folder(manifest)
            for name, text in files.items():
                storage.write_text(manifest.parent / name, text)
                listed.append({"file": name, "seed": batch.seed, "sample": sample})
            progress.advance()
    content = {"kind": "circuits", "format_version": counts_file.FORMAT_VERSION}
    content |= {"qubits": batch.reservoir.qubits, "dialect": dialect, "settings": settings}
    if not isinstance(batch.reservoir, QuantumReservoir):
        content["observables"] = batch.reservoir.reading.given
    storage.write_text(manifest, json.dumps(content | {"circuits": listed}, indent=1))
    current = {entry["file"] for entry in listed}
    for file in manifest.parent.glob(ANY_NAME):
        if file.name not in current:
            file.unlink()


def programs(batch: Batch, dialect: str) -> Iterator[dict[str, str]]:
    """For each sample: the file name of each of its circuits → its OpenQASM."""
    seed, reservoir, inputs = batch
    if isinstance(reservoir, QuantumReservoir):
        circuit = Settings(nest(reservoir._settings()))[Circuit]
        for sample, angles in enumerate(inputs):
            text = reservoir.to_qasm(angles, dialect)
            yield {circuit_name(circuit, seed, sample, angles): text}
        return
    device = DeviceCircuit(reservoir)
    gates = digest([device.program.inputs, device.instructions])
    for sample, (row, texts) in enumerate(
        zip(inputs, device.programs(inputs, dialect), strict=True)
    ):
        yield {
            str(UsersName(seed, sample, basis, gates, row_digest(row))): text
            for basis, text in texts.items()
        }


def features_from_counts(
    manifest: Any, counts: Any, *, source: str | None = None, seed: int | None = None
) -> Array:
    """The features that a device measured: what `run` would give, with the device's noise.

    Parameters
    ----------
    manifest : path
        The `manifest.json` beside the circuits that were run.
    counts : a job's result, a list, a dict, or a path
        As `save_counts` takes them, or a file that it wrote, or a folder of such files.
    source : {"qiskit", "cirq", "braket"}, optional
        Who wrote the outcomes, where they do not show it.
    seed : int, optional
        Whose features to give, if the manifest lists the circuits of several seeds.

    Returns
    -------
    array, (T, d)
        A row for each exported row. The paper's circuit gives the frequencies of its outcomes.

    Examples
    --------
    >>> import cirq, sympy
    >>> from qrcflow import CircuitReservoir
    >>> turn = cirq.Circuit(cirq.ry(sympy.Symbol("x")).on(cirq.LineQubit(0)))
    >>> manifest = export_circuits(CircuitReservoir(turn, observables="z"), [0.5, 2.0], "circuits")
    >>> features_from_counts(manifest, [{"0": 94, "1": 6}, {"0": 29, "1": 71}], source="cirq")
    array([[ 0.88],
           [-0.42]])
    """
    listed = counts_file.read_manifest(manifest)
    qubits, seeds = listed["qubits"], sorted({each["seed"] for each in listed["circuits"]})
    if seed not in seeds and (seed is not None or len(seeds) > 1):
        raise QrcflowError(f"`seed` must be one of {seeds}, which {manifest} lists, not {seed!r}.")
    names = [each["file"] for each in listed["circuits"] if seed in (None, each["seed"])]
    if isinstance(counts, str | os.PathLike):
        stored = counts_file.read_entries(counts_file.counts_files(os.fspath(counts), "`counts`"))
        if wrong := [each for each in stored.values() if source not in (None, each.source)]:
            raise QrcflowError(f"`source` is {source}, and {wrong[0].file} says {wrong[0].source}.")
        vectors = {name: stored[name].vector(name, qubits) for name in names if name in stored}
    else:
        vectors = dict(counts_file.count_vectors(listed, counts, source, manifest)[1])
    if absent := [name for name in names if name not in vectors]:
        raise QrcflowError(
            f"`counts` has nothing for {len(absent):,} of the circuits that {manifest} lists, "
            f"starting with {absent[0]}."
        )
    reading = Observables(listed.get("observables", "probabilities"), qubits)
    shots = np.array([vectors[name] for name in names]).reshape(-1, len(reading.bases), 2**qubits)
    return reading.features(shots / shots.sum(axis=2, keepdims=True))
