"""Open an HDF5 file for reading, also where locks fail or the user has it open."""

import re
from contextlib import ExitStack
from pathlib import Path

import h5py

# Locks fail on many network file systems, so first take none. But within one process, HDF5 opens
# a file again only with the locking that it is already open with.
LOCKINGS = (False, None, True, "best-effort")
IN_USE = re.compile(r"\block|already open")


def open_for_reading(path: str | Path, closing: ExitStack) -> h5py.File:
    """The file stays open until `closing` ends."""
    for locking in LOCKINGS:
        try:
            return closing.enter_context(h5py.File(path, "r", locking=locking))
        except OSError as error:
            if not IN_USE.search(str(error).replace(str(path), "")):
                raise
    # Through a Python stream, HDF5 is slower, but neither locks nor asks who else has the file.
    return closing.enter_context(h5py.File(closing.enter_context(Path(path).open("rb")), "r"))
