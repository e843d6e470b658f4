"""A digest of the code that a job runs, since Snakemake does not look into imported modules."""

import hashlib
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

import qrcflow
from planning.imports import imported_names

ROOTS = {"qrcflow": Path(qrcflow.__file__).parents[1], "scripts": Path(__file__).parents[1]}
DISTRIBUTIONS = {"cirq": "cirq-core", "sklearn": "scikit-learn", "yaml": "pyyaml"}


def digest(*parts: str | bytes) -> str:
    joined = b"\0".join(part if isinstance(part, bytes) else part.encode() for part in parts)
    return hashlib.sha256(joined).hexdigest()[:16]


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
            source = path.read_bytes()
            return digest(name, source), (parent or name, *imported_names(source, inside))
    return "", ()


def _version(package: str) -> str:
    if package in sys.stdlib_module_names:
        return ""
    try:
        return f"{package} {metadata.version(DISTRIBUTIONS.get(package, package))}"
    except metadata.PackageNotFoundError:
        return ""
