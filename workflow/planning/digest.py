"""A digest of the code that a job runs, since Snakemake does not look into imported modules."""

import hashlib
import os
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

import qrcflow
from planning.imports import imported_names
from planning.source import essence
from qrcflow.errors import QrcflowError
from running.reuse import stamp
from running.store import checksum

ROOTS = {"qrcflow": Path(qrcflow.__file__).parents[1], "scripts": Path(__file__).parents[1]}
DISTRIBUTIONS = {"cirq": "cirq-core", "sklearn": "scikit-learn", "yaml": "pyyaml"}
# All that this call of Snakemake has digested: by the name to show a user, and by path.
DIGESTS: dict[str, str] = {}
STAMPS: dict[str, list[int]] = {}


def digest(*parts: str | bytes) -> str:
    joined = b"\0".join(part if isinstance(part, bytes) else part.encode() for part in parts)
    return hashlib.sha256(joined).hexdigest()[:16]


@cache
def file_digest(path: Path) -> str:
    """Of what a Python file does, or of any other file's bytes, which are read as a stream."""
    try:
        STAMPS[str(path)] = stamp(path)
        found = digest(essence(path.read_bytes())) if path.suffix == ".py" else checksum(path)
    except OSError as error:
        raise QrcflowError(f"{path}: cannot be read: {error.strerror}.") from error
    inside = [root for root in (ROOTS["scripts"].parent, Path.cwd()) if path.is_relative_to(root)]
    DIGESTS[str(path.relative_to(inside[0]) if inside else path)] = found
    return found


@cache
def code_digest(modules: tuple[str, ...]) -> str:
    """Covers the modules, all of ours that they import, and the versions of other packages."""
    seen, waiting = set(), list(modules)
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen.add(name)
            waiting += _scan(name)[1]
    return digest(*(_scan(name)[0] for name in sorted(seen) if _scan(name)[0]))


@cache
def _scan(name: str) -> tuple[str, tuple[str, ...]]:
    """A module's own digest, and the modules that importing it may import."""
    package, parent = name.partition(".")[0], name.rpartition(".")[0]
    if package not in ROOTS:
        return (_version(package), ()) if name == package else ("", (package,))
    stem = ROOTS[package].joinpath(*name.split("."))
    # Lower case only, since a file system may ignore case and take the class Pod for pod.py.
    for path, inside in ((stem.with_suffix(".py"), parent), (stem / "__init__.py", name)):
        if name.islower() and path.is_file():
            own = digest(name, file_digest(path))
            return own, (parent or name, *imported_names(path.read_bytes(), inside))
    return "", ()


def _version(package: str) -> str:
    if package in sys.stdlib_module_names:
        return ""
    # Under `--sdm conda`, jobs have the packages of this file, and not those of this Python.
    if conda_file := os.environ.get("QRCFLOW_CONDA_FILE"):
        return file_digest(Path(conda_file))
    try:
        version = metadata.version(DISTRIBUTIONS.get(package, package))
    except metadata.PackageNotFoundError:
        return ""
    DIGESTS[f"the version of {package}"] = version
    return f"{package} {version}"
