"""The manifest of exported circuits, and the files that bring their counts back. Both are JSON."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from qrcflow.core.types import Nested
from qrcflow.errors import QrcflowError
from qrcflow.io.counts import SOURCES, count_vector
from qrcflow.io.storage import write_text

FORMAT_VERSION = 1


def save_counts(manifest: Any, counts: Any, path: Any, *, source: str) -> None:
    """Check a device's counts against the exported circuits, and save them for the model `device`.

    Parameters
    ----------
    manifest : path
        The `manifest.json` beside the circuits that were run.
    counts : list or dict
        One entry for each circuit, in the manifest's order. Or a dict from the circuits' file names
        to their entries, which may cover only some. An entry is Qiskit's `get_counts()`, or Cirq's
        result or one of its histograms.
    path : path
        The JSON file to write. `counts.path` names it, or its folder.
    source : {"qiskit", "cirq"}
        Who wrote the outcomes. Qiskit puts qubit 0 last, and Cirq puts it first.

    Examples
    --------
    >>> import json, pathlib
    >>> listed = {"kind": "circuits", "qubits": 2, "circuits": [{"file": "a.qasm"}]}
    >>> _ = pathlib.Path("manifest.json").write_text(json.dumps(listed))
    >>> save_counts("manifest.json", [{"01": 70, "11": 30}], "counts.json", source="qiskit")
    >>> json.loads(pathlib.Path("counts.json").read_text())["counts"]
    {'a.qasm': {'01': 70, '11': 30}}
    """
    if source not in SOURCES:
        raise QrcflowError(f"`source` must be {' or '.join(SOURCES)}, not {source!r}.")
    listed = _read_json(Path(manifest))
    if listed.get("kind") != "circuits":
        raise QrcflowError(f"{manifest} is not the manifest.json of exported circuits.")
    if Path(path).resolve() == Path(manifest).resolve():
        raise QrcflowError(f"{path} is the manifest. Save the counts under another name.")
    names, qubits = [circuit["file"] for circuit in listed["circuits"]], listed["qubits"]
    saved = {}
    for name, entry in _by_name(counts, names, manifest).items():
        vector = count_vector(entry, source, qubits, f"The entry for {name}")
        order = -1 if source == "qiskit" else 1
        saved[name] = {f"{k:0{qubits}b}"[::order]: int(vector[k]) for k in np.flatnonzero(vector)}
    content = {"kind": "counts", "format_version": FORMAT_VERSION, "source": source}
    content |= {"settings": listed.get("settings", {}), "counts": saved}
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QrcflowError(f"{path}: its folder cannot be made: {error.strerror}.") from error
    write_text(path, json.dumps(content))


def _by_name(counts: Any, names: list[str], manifest: Any) -> Mapping[str, Any]:
    if isinstance(counts, Mapping):
        if unknown := set(counts) - set(names):
            raise QrcflowError(
                f"`counts` names {min(map(str, unknown))!r}, and {manifest} does not."
            )
        return counts
    if not isinstance(counts, Sequence) or len(counts) != len(names):
        given = f"{len(counts):,} entries" if isinstance(counts, Sequence) else "no list"
        raise QrcflowError(
            f"{manifest} lists {len(names):,} circuits, and `counts` has {given}. Give one entry "
            "for each in order, or a dict by file name."
        )
    return dict(zip(names, counts, strict=True))


def counts_files(path: str) -> list[Path]:
    """The file itself, or the JSON files of a folder."""
    place = Path(path).expanduser()
    files = sorted(place.glob("*.json")) if place.is_dir() else [place]
    if not (files and files[0].is_file()):
        raise QrcflowError(
            f"counts.path is {path}, which is no file, nor a folder with JSON files."
        )
    return files


def read_counts(file: Path) -> Nested:
    """With `source`, `counts` by the circuits' file names, and perhaps their `settings`."""
    content = _read_json(file)
    if content.get("source") not in SOURCES or not isinstance(content.get("counts"), dict):
        raise QrcflowError(
            f'{file} must hold "source", which is "qiskit" or "cirq" and decides the bit order, '
            'and "counts", by file name. qrcflow.save_counts writes such a file.'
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
