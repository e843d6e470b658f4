"""Find the data and the reservoirs that the config names, without running a user's code."""

import ast
import os
import re
import sys
import sysconfig
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from planning.imports import imported_names, parse
from qrcflow.core.settings import Settings
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs import Features
from qrcflow.reservoirs.counts import Counts
from qrcflow.reservoirs.custom import DEVICE_SECTIONS

# Above what any format may hold. A larger file is refused before it is read for its digest.
MAX_FILE_BYTES = 4_000_000_000
# Source without any of these words makes no circuit and none of our reservoirs.
QUANTUM_WORDS = re.compile(rb"qiskit|cirq|qasm|qrcflow", re.IGNORECASE)


def data_file(path: str | None, key: str) -> Path:
    if path is None:
        raise QrcflowError(f"Config key {key} is missing: it names the file to read.")
    file = Path(path).expanduser()
    try:
        file.open("rb").close()
    except OSError as error:
        start = "" if file.is_absolute() else f" Relative paths start from {Path.cwd()}."
        raise QrcflowError(f"{path}: cannot be read: {error.strerror}.{start}") from error
    if (size := file.stat().st_size) > MAX_FILE_BYTES:
        raise QrcflowError(
            f"{path}: {size:,} bytes are over the limit of {MAX_FILE_BYTES:,}. "
            "Save a part of the data."
        )
    return file


def counts_files(trials: list[Settings]) -> list[Path]:
    """The counts from a device that these settings read. A missing file is left to the job."""
    paths = {trial[Counts].path for trial in trials if trial[Features].kind == "counts"}
    files = []
    for path in sorted(filter(None, paths)):
        place = Path(path).expanduser()
        files += sorted(place.glob("*.json")) or [place]
    return [file for file in files if file.is_file()]


def reservoir_files(import_path: str) -> tuple[Path, ...]:
    """The files behind a user's reservoir: a .qasm file, or source and the circuits it names."""
    if import_path.endswith(".qasm"):
        return _with_includes(data_file(import_path, "reservoir"))
    sources = source_files(import_path)
    named = {
        place
        for file in sources
        for name in _qasm_names(file.read_bytes())
        for place in (Path(name).expanduser(), file.parent / name)
        if os.path.isfile(place)  # noqa: PTH113 (it takes any text)
    }
    return *sources, *(file for place in sorted(named) for file in _with_includes(place))


def _with_includes(qasm: Path) -> tuple[Path, ...]:
    names = re.findall(r'include\s*"([^"\n]+)"', qasm.read_text("utf-8", "replace"))
    return qasm, *filter(os.path.isfile, (qasm.parent / name for name in names))


@cache
def _qasm_names(source: bytes) -> list[str]:
    nodes = ast.walk(parse(source)) if b".qasm" in source else ()
    texts = [node.value for node in nodes if isinstance(node, ast.Constant)]
    return [text for text in texts if isinstance(text, str) and text.endswith(".qasm")]


def source_files(import_path: str) -> tuple[Path, ...]:
    """The source behind MODULE:NAME or FILE.py:NAME, and what it imports from beside it."""
    top = _top(import_path)
    is_installed = top.is_relative_to(sysconfig.get_path("purelib"))
    found: set[Path] = set()
    waiting = [top]
    while waiting:
        place = waiting.pop()
        new = (set(place.rglob("*.py")) if place.is_dir() else {place}) - found
        found |= new
        if is_installed:  # Beside it lies every other package.
            break
        for file in new:
            package = ".".join(file.relative_to(top.parent).parent.parts)
            for name in _imported_packages(file.read_bytes(), package):
                waiting += filter(Path.exists, [top.parent / name, top.parent / f"{name}.py"])
    return tuple(sorted(found))


@cache
def _imported_packages(source: bytes, package: str) -> set[str]:
    return {name.partition(".")[0] for name in imported_names(source, package)} - {"", "*"}


def ignored_keys(import_path: str, stage: str) -> list[str]:
    """The settings that a user's reservoir plainly cannot read. Its job warns of any others."""
    keys = ["circuit.qubits"] if stage == "features" and _ignores_qubits(import_path) else []
    if not import_path.endswith(".qasm"):
        sources = (file.read_bytes() for file in source_files(import_path))
        if not any(map(QUANTUM_WORDS.search, sources)):
            keys += Settings().of(*DEVICE_SECTIONS)
    return keys


def _ignores_qubits(import_path: str) -> bool:
    """True only where the source plainly shows a function or class without a `qubits` parameter."""
    if import_path.endswith(".qasm"):
        return True
    top, name = _top(import_path), import_path.rpartition(":")[2]
    for node in reversed(parse(top.read_bytes()).body if top.is_file() else []):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            is_plain = not (node.decorator_list or getattr(node, "bases", None))
            parameters = [each.arg for each in ast.walk(node) if isinstance(each, ast.arg)]
            return is_plain and "qubits" not in parameters
    return False


def _top(import_path: str) -> Path:
    module = import_path.rpartition(":")[0]
    return data_file(module, "reservoir") if module.endswith(".py") else _locate(module)


def _locate(module: str) -> Path:
    """The file or the folder of the module's top-level package."""
    package = module.partition(".")[0]
    spec = PathFinder.find_spec(package, [str(Path.cwd()), *sys.path]) or find_spec(package)
    places = [*(spec.submodule_search_locations or [spec.origin or "?"])] if spec else []
    if not (places and Path(places[0]).exists()):
        raise QrcflowError(
            f"The reservoir's module {module} is neither in {Path.cwd()} nor installed."
        )
    return Path(places[0])
