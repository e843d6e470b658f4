"""The manifest of exported circuits, and the files that bring their counts back. Both are JSON."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qrcflow.core.types import Array, Nested
from qrcflow.errors import QrcflowError
from qrcflow.io.counts import SOURCES, count_vector, entries_of, require_all_qubits, source_of
from qrcflow.io.storage import write_text

FORMAT_VERSION = 1
# The name of a circuit starts with its qubits, as in q5-seed0.
SEVERAL_QUBITS = re.compile(r"q(?!1-)\d+-")


def save_counts(manifest: Any, counts: Any, path: Any, *, source: str | None = None) -> None:
    """Check a device's counts against the exported circuits, and save them for the model `device`.

    Parameters
    ----------
    manifest : path
        The `manifest.json` beside the circuits that were run.
    counts : a job's result, a list, or a dict
        The result of Qiskit's `SamplerV2` or of a back end, or Braket's batch. Or a list with one
        entry for each circuit, in the manifest's order. Or a dict from the circuits' file names to
        their entries, which may cover only some. An entry is one circuit's result or counts.
    path : path
        The JSON file to write. `counts.path` names it, or its folder.
    source : {"qiskit", "cirq", "braket"}, optional
        Who wrote the outcomes. Qiskit puts qubit 0 last, and the others put it first. It is needed
        only where the entries do not show it, as with plain dicts.

    Examples
    --------
    >>> import json, pathlib
    >>> listed = {"kind": "circuits", "qubits": 2, "circuits": [{"file": "a.qasm"}]}
    >>> _ = pathlib.Path("manifest.json").write_text(json.dumps(listed))
    >>> save_counts("manifest.json", [{"01": 70, "11": 30}], "counts.json", source="qiskit")
    >>> json.loads(pathlib.Path("counts.json").read_text())["counts"]
    {'a.qasm': {'01': 70, '11': 30}}
    """
    listed = read_manifest(manifest)
    if Path(path).resolve() == Path(manifest).resolve():
        raise QrcflowError(f"{path} is the manifest. Save the counts under another name.")
    source, vectors = count_vectors(listed, counts, source, manifest)
    qubits, order = listed["qubits"], -1 if source == "qiskit" else 1
    saved = {
        name: {f"{k:0{qubits}b}"[::order]: int(vector[k]) for k in np.flatnonzero(vector)}
        for name, vector in vectors
    }
    content = {"kind": "counts", "format_version": FORMAT_VERSION, "source": source}
    content |= {"settings": listed.get("settings", {}), "counts": saved}
    if "observables" in listed:
        content["observables"] = listed["observables"]
    make_folder(Path(path))
    write_text(path, json.dumps(content))


def make_folder(file: Path) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QrcflowError(f"{file}: its folder cannot be made: {error.strerror}.") from error


def read_manifest(manifest: Any) -> Nested:
    listed = _read_json(Path(manifest))
    if listed.get("kind") != "circuits":
        raise QrcflowError(f"{manifest} is not the manifest.json of exported circuits.")
    return listed


def count_vectors(
    listed: Nested, counts: Any, source: str | None, manifest: Any
) -> tuple[str, Iterator[tuple[str, Array]]]:
    """The source of `counts`, and each circuit's file name with its counts, (2^q,)."""
    entries = _by_name(counts, [circuit["file"] for circuit in listed["circuits"]], manifest)
    found = next(filter(None, map(source_of, entries.values())), None) if source is None else source
    if found not in SOURCES:
        raise QrcflowError(
            f"`source` must be qiskit, cirq or braket, not {source!r}. It decides the bit order."
        )
    qubits = listed["qubits"]
    if qubits > 1:
        require_all_qubits(entries.values(), "`counts`")
    return found, (
        (name, count_vector(entry, found, qubits, f"The entry for {name}"))
        for name, entry in entries.items()
    )


def _by_name(counts: Any, names: list[str], manifest: Any) -> Mapping[str, Any]:
    if isinstance(counts, Mapping) and not source_of(counts):
        if unknown := set(counts) - set(names):
            raise QrcflowError(
                f"`counts` names {min(map(str, unknown))!r}, and {manifest} does not."
            )
        return counts
    entries = [counts] if isinstance(counts, Mapping) else entries_of(counts)
    if entries is None or len(entries) != len(names):
        given = "no list" if entries is None else f"{len(entries):,} entries"
        raise QrcflowError(
            f"{manifest} lists {len(names):,} circuits, and `counts` has {given}. Give one entry "
            "for each in order, or a dict by file name."
        )
    return dict(zip(names, entries, strict=True))


def counts_files(path: str, what: str) -> list[Path]:
    """The file itself, or the JSON files of a folder."""
    place = Path(path).expanduser()
    files = sorted(place.glob("*.json")) if place.is_dir() else [place]
    if not (files and files[0].is_file()):
        raise QrcflowError(f"{what} is {path}, which is no file, nor a folder with JSON files.")
    return files


class CountsOfCircuit(NamedTuple):
    counts: Any
    file: Path
    source: str
    settings: Any
    observables: Any

    def vector(self, name: str, qubits: int) -> Array:
        return count_vector(self.counts, self.source, qubits, f"{self.file}: {name}")


def read_entries(files: list[Path]) -> dict[str, CountsOfCircuit]:
    """By the circuits' file names."""
    entries: dict[str, CountsOfCircuit] = {}
    for file in files:
        content = _read_counts(file)
        about = (
            content["source"],
            content.get("settings"),
            content.get("observables", "probabilities"),
        )
        wide = [counts for name, counts in content["counts"].items() if SEVERAL_QUBITS.match(name)]
        require_all_qubits(wide, str(file))
        for name, counts in content["counts"].items():
            if name in entries:
                raise QrcflowError(f"{entries[name].file} and {file} both hold {name}.")
            entries[name] = CountsOfCircuit(counts, file, *about)
    return entries


def _read_counts(file: Path) -> Nested:
    """With `source`, `counts` by the circuits' file names, and perhaps their `settings`."""
    content = _read_json(file)
    if content.get("source") not in SOURCES or not isinstance(content.get("counts"), dict):
        raise QrcflowError(
            f'{file} must hold "source", which is "qiskit", "cirq" or "braket" and decides the bit '
            'order, and "counts", by file name. qrcflow.save_counts writes such a file.'
        )
    return content


def _read_json(path: Path) -> Nested:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Nested:
        if len(content := dict(pairs)) < len(pairs):
            seen = [key for key, _ in pairs]
            raise QrcflowError(f"{path} has the key {max(content, key=seen.count)!r} twice.")
        return content

    try:
        content = json.loads(path.read_bytes(), object_pairs_hook=without_repeats)
    except OSError as error:
        raise QrcflowError(f"{path}: cannot be read: {error.strerror}.") from error
    except json.JSONDecodeError as error:
        raise QrcflowError(f"{path}, line {error.lineno}, is not JSON: {error.msg}.") from error
    except (UnicodeError, RecursionError) as error:
        raise QrcflowError(f"{path} is not JSON.") from error
    if not isinstance(content, dict):
        raise QrcflowError(f"{path} must hold keys and values, not a {type(content).__name__}.")
    if (version := content.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise QrcflowError(f"{path} has format {version!r}; this qrcflow reads {FORMAT_VERSION}.")
    return content
