"""The cache: finished outputs, kept under a key of what decided them.

An entry is the folder FAMILY/KEY, with the outputs and their checksums. Entries of one family
differ only in their seeds. An entry appears by one rename, and is checked whenever it is read,
so a kill, a deletion or a damaged file costs time and never gives a wrong result.
"""

import fcntl
import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1
RECORD = "entry.json"
# Every entry counts as at least this, so that the limit also bounds their number.
LEAST_ENTRY_BYTES = 100_000


def checksum(path: Path) -> str:
    """Read as a stream, so that memory does not grow with the file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Entry:
    folder: Path
    checksums: dict[str, str]  # by file name, in the order of the job's outputs
    facts: dict[str, Any]  # whatever the job wanted kept with its files

    def borrow(self, output: Path, number: int = 0) -> Path | None:
        """One of the files, under a temporary name beside `output`. None if damaged or gone."""
        name, path = list(self.checksums)[number], _partial(output)
        with suppress(OSError):
            _share(self.folder / name, path)
            # Checked under the new name, which nothing that clears the cache can take away.
            if checksum(path) == self.checksums[name]:
                self.mark_used()
                return path
        _remove(path)
        return None

    def restore(self, outputs: Sequence[Path]) -> bool:
        """Put all the files at `outputs`, or none."""
        staged = [path for k, output in enumerate(outputs) if (path := self.borrow(output, k))]
        is_whole = len(staged) == len(outputs)
        for path, output in zip(staged, outputs, strict=False):
            if is_whole:
                path.replace(output)
            _remove(path)
        return is_whole

    def mark_used(self) -> None:
        with suppress(OSError):
            os.utime(self.folder / RECORD)


@dataclass(frozen=True)
class Store:
    folder: Path

    def get(self, family: str, key: str) -> Entry | None:
        folder = self.folder / family / key
        try:
            record = json.loads((folder / RECORD).read_bytes())
            if record.pop("checksum") != _text_checksum(record):
                return None
            if record["format_version"] != FORMAT_VERSION:
                return None
            return Entry(folder, record["checksums"], record["facts"])
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None

    def members(self, family: str) -> list[Entry]:
        names = [path.name for path in _listing(self.folder / family) if path.name[0] != "."]
        return [entry for name in names if (entry := self.get(family, name))]

    def put(self, family: str, key: str, outputs: Sequence[Path], facts: dict[str, Any]) -> None:
        """Keep the outputs, if there is room. A job that has done its work must not fail here."""
        folder = self.folder / family / key
        staged = _partial(folder)
        with suppress(OSError):
            staged.mkdir(parents=True)
            checksums = {}
            for number, output in enumerate(outputs):
                name = f"{number}{output.suffix}"
                _share(output, staged / name)
                checksums[name] = checksum(staged / name)
            record = {"format_version": FORMAT_VERSION, "checksums": checksums, "facts": facts}
            text = json.dumps(record | {"checksum": _text_checksum(record)})
            (staged / RECORD).write_text(text, encoding="utf-8")
            _remove(folder)
            staged.rename(folder)
        _remove(staged)

    @contextmanager
    def turn(self, family: str) -> Iterator[None]:
        """Wait for a job that is doing the same work. Without locks, it is merely done twice."""
        with ExitStack() as held:
            with suppress(OSError):
                (self.folder / family).mkdir(parents=True, exist_ok=True)
                lock = held.enter_context((self.folder / family / ".lock").open("a"))
                fcntl.flock(lock, fcntl.LOCK_EX)  # The system releases it if the job is killed.
            yield

    def forget(self, family: str) -> None:
        _remove(self.folder / family)

    def prune(self, limit: float) -> None:
        """Drop the entries that were used longest ago, until the rest take `limit` bytes.

        A file that is also a current result takes no space of its own, and does not count.
        """
        spare = []
        for family in _listing(self.folder):
            for folder in _listing(family):
                try:
                    used, size = _use_and_size(folder)
                except OSError:
                    _remove(folder)  # a lock, or what a kill has left
                    continue
                if size:
                    spare.append((used, max(size, LEAST_ENTRY_BYTES), folder))
        total = 0
        for _, size, folder in sorted(spare, reverse=True):
            if total + size > limit:
                _remove(folder)
            else:
                total += size
        for family in _listing(self.folder):
            with suppress(OSError):
                family.rmdir()


def _use_and_size(folder: Path) -> tuple[float, int]:
    """When an entry was last used, and the bytes that it alone holds."""
    if folder.name.startswith("."):
        raise FileNotFoundError(folder)
    files = [path.stat() for path in folder.iterdir() if path.name != RECORD]
    size = sum(max(1, file.st_size) for file in files if file.st_nlink == 1)
    return (folder / RECORD).stat().st_mtime, size


def _share(source: Path, target: Path) -> None:
    """HDF5 files are stored once, by a hard link. Others are small, and people edit them."""
    if source.suffix == ".h5":
        with suppress(OSError):  # Not every file system has hard links.
            target.hardlink_to(source)
            return
    shutil.copyfile(source, target)


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")


def _text_checksum(record: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(record).encode()).hexdigest()


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
