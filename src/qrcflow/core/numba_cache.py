"""A place for compiled kernels, where neither the installation nor the home can be written to.

Numba would refuse to define any function with `cache=True`.
"""

import os
import stat
import sys
import warnings
from contextlib import suppress
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
VARIABLE = "NUMBA_CACHE_DIR"


def provide_folder() -> None:
    """Call this before a module with kernels is imported."""
    if os.name != "posix" or _numba_has_a_folder():
        return
    folder = _private_folder()
    if folder is None:
        message = f"Numba has no folder for its compiled code. Set {VARIABLE} to a writable one."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
        return
    if given := os.environ.get(VARIABLE):
        message = f"{VARIABLE} is {given}, which cannot be written to. Numba uses {folder} instead."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    os.environ[VARIABLE] = folder
    if numba := sys.modules.get("numba"):  # It read the variable when it was imported.
        numba.config.CACHE_DIR = folder


def _numba_has_a_folder() -> bool:
    """It tries the variable, the `__pycache__` beside the source, and the user's cache."""
    usual = os.environ.get("XDG_CACHE_HOME", "~/.cache")
    users = f"{'~/Library/Caches' if sys.platform == 'darwin' else usual}/numba"
    # Path.expanduser would raise for a user without a home.
    folders = [os.environ.get(VARIABLE), os.path.expanduser(users)]  # noqa: PTH111
    if any(_can_write(Path(folder)) for folder in folders if folder):
        return True
    return all(_can_write(path.with_name("__pycache__")) for path in PACKAGE.rglob("__init__.py"))


def _can_write(folder: Path) -> bool:
    """Also true if it does not exist, and can be made."""
    folder = folder.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.access(path, os.F_OK))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def _private_folder() -> str | None:
    """The same one each time, so that a kernel is compiled once."""
    import tempfile

    # A container with a read-only root still has /dev/shm.
    for parent in filter(None, [os.environ.get("TMPDIR"), "/tmp", "/dev/shm"]):
        with suppress(OSError):
            folder = Path(parent, f"qrcflow-numba-{os.getuid()}").absolute()
            with suppress(FileExistsError):
                folder.mkdir(mode=0o700)
            found = folder.lstat()
            # Numba runs what it finds there, so nobody else may have put anything in it.
            is_private = found.st_uid == os.getuid() and not found.st_mode & 0o077
            if stat.S_ISDIR(found.st_mode) and is_private and _can_write(folder):
                return str(folder)
            return tempfile.mkdtemp(prefix="qrcflow-numba-", dir=parent)
    return None
