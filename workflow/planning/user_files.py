"""Find the files that a dataset names, without importing or parsing any."""

import sys
import sysconfig
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from planning.digest import IMPORT
from qrcflow.errors import QrcflowError

# Above what any format may hold. A larger file is refused before it is read for its digest.
MAX_FILE_BYTES = 4_000_000_000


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


def reservoir_files(import_path: str) -> tuple[Path, ...]:
    """The source behind `module:name` or `file.py:name`, and what it imports from beside it."""
    module = import_path.rpartition(":")[0]
    top = data_file(module, "reservoir") if module.endswith(".py") else _locate(module)
    is_installed = top.is_relative_to(sysconfig.get_path("purelib"))
    found: set[Path] = set()
    waiting = [top]
    while waiting:
        place = waiting.pop()
        for file in {*place.rglob("*.py")} - found if place.is_dir() else {place} - found:
            found.add(file)
            for origin, _, plain, _ in () if is_installed else IMPORT.findall(file.read_bytes()):
                if name := (origin or plain).decode().partition(".")[0]:
                    waiting += filter(Path.exists, [top.parent / name, top.parent / f"{name}.py"])
    return tuple(sorted(found))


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
