"""A digest of the code that a job runs, since Snakemake does not look into imported modules."""

import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

import qrcflow

ROOTS = {"qrcflow": Path(qrcflow.__file__).parents[1], "scripts": Path(__file__).parents[1]}
DISTRIBUTIONS = {"cirq": "cirq-core", "sklearn": "scikit-learn", "yaml": "pyyaml"}
# A pattern instead of a parser, because this runs on every call of Snakemake.
IMPORT = re.compile(
    rb"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))|find_spec\(\"(\w+)\"\)", re.M
)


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
    package = name.partition(".")[0]
    if package not in ROOTS:
        return (_version(package), ()) if name == package else ("", (package,))
    stem = ROOTS[package].joinpath(*name.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            source = path.read_bytes()
            return digest(name, source), (name.rpartition(".")[0] or name, *_imports(source))
    return "", ()


def _imports(source: bytes) -> Iterator[str]:
    for origin, names, plain, located in IMPORT.findall(source):
        module = (origin or plain or located).decode()
        yield module
        if module.partition(".")[0] in ROOTS:
            yield from (f"{module}.{name}" for name in re.findall(r"\b[a-z]\w*", names.decode()))


def _version(package: str) -> str:
    if package in sys.stdlib_module_names:
        return ""
    try:
        return f"{package} {metadata.version(DISTRIBUTIONS.get(package, package))}"
    except metadata.PackageNotFoundError:
        return ""
