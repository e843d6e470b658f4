"""qsim has no wheel for some platforms, and Numba takes its place there."""

from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec

NO_QSIM = "qsim is not installed here, so circuits run on the numba back end instead."


@cache
def has_qsim() -> bool:
    """Looks for its compiled part, since importing the package would import all of Cirq."""
    try:
        package = find_spec("qsimcirq")
    except ImportError:
        return False
    folders = package.submodule_search_locations if package else None
    return bool(folders and PathFinder.find_spec("qsim_decide", folders))


def installed_backend(wanted: str) -> str:
    return "numba" if wanted == "qsim" and not has_qsim() else wanted
