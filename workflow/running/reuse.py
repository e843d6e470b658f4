"""One job's dealings with the cache: take its outputs from it, or some seeds, and keep the rest."""

import hashlib
import json
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from running.state import STATE
from running.store import Entry, Store, checksum

CACHE = Store(STATE / "cache")
# The code and data that the plan was made from, each with its `stamp`.
SOURCES = STATE / "sources.json"
# A folder that exists in a run with `--force` or its kin. It lists the families begun afresh.
FORCED = STATE / "forced"


def stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_mtime_ns, status.st_size]


def forget_if_forced(family: str) -> None:
    """Once in a run, so that its jobs still share their work."""
    if FORCED.is_dir() and not (FORCED / family).exists():
        CACHE.forget(family)
        (FORCED / family).touch()


class Reuse:
    def __init__(
        self, recipe: dict[str, Any], inputs: Iterable[Path], outputs: Sequence[Path]
    ) -> None:
        self.family, self._outputs = recipe["family"], outputs
        self._seeds = recipe["settings"].get("seeds", [])
        # A lone HDF5 file is the same under any name. A page or a figure may mention its place.
        is_nameless = [output.suffix for output in outputs] == [".h5"]
        names = [recipe["fingerprint"], *map(str, () if is_nameless else outputs)]
        self._key = hashlib.sha256(json.dumps(names).encode()).hexdigest()[:16]
        self._inputs = [_checksum_or_none(path) for path in inputs]

    def restore(self) -> Entry | None:
        """Put the outputs in place, if they were made before from the same inputs."""
        entry = CACHE.get(self.family, self._key)
        if entry and entry.facts["inputs"] != self._inputs:
            # An input was damaged or edited, which the script must see. No seed can be trusted.
            CACHE.forget(self.family)
            self._seeds = []
            return None
        return entry if entry and entry.restore(self._outputs) else None

    def earlier_seeds(self) -> dict[int, tuple[Path, int]]:
        """For each seed that was computed before, a file that holds it and its index there."""
        found: dict[int, tuple[Path, int]] = {}
        for entry in CACHE.members(self.family) if self._seeds else ():
            held = entry.facts["seeds"]
            useful = [seed for seed in self._seeds if seed in held and seed not in found]
            # Under a name of our own, in case the cache is cleared while the job runs.
            if useful and (file := entry.borrow(self._outputs[0])):
                found |= {seed: (file, held.index(seed)) for seed in useful}
        if found:
            logging.getLogger("qrcflow").debug("Seeds computed before: %s", sorted(found))
        return found

    def keep(self, warnings: Sequence[str]) -> None:
        """Unless code or data were edited during the run, which the key would not show."""
        try:
            sources = json.loads(SOURCES.read_bytes())
            if any(stamp(Path(name)) != planned for name, planned in sources.items()):
                return
        except (OSError, ValueError):
            return
        facts = {"inputs": self._inputs, "seeds": self._seeds, "warnings": warnings}
        CACHE.put(self.family, self._key, self._outputs, facts)


def _checksum_or_none(path: Path) -> str | None:
    try:
        return checksum(path)
    except OSError:
        return None  # The script says what is wrong with it.
