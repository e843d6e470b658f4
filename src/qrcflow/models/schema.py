"""Every setting that a model, a task or a study may give, gathered from the settings classes."""

import pkgutil
from functools import cache
from importlib import import_module

from qrcflow import readouts, reservoirs
from qrcflow.core.nested import flatten, nest
from qrcflow.core.settings import Section, as_dotted
from qrcflow.core.types import Nested
from qrcflow.core.validation import Searchable, Tree, tree_of
from qrcflow.tasks import systems

# Sections are found in every file of these packages, and in these modules.
PACKAGES = (reservoirs, readouts, systems)
MODULES = (
    "qrcflow.models.scoring",
    "qrcflow.models.tuning",
    "qrcflow.diagnostics.climate",
    "qrcflow.diagnostics.lyapunov",
    "qrcflow.diagnostics.capacity",
)
# These decide which cells a study has, so they cannot vary between its cells.
NOT_SWEPT = ("seeds", "system")
NOT_OF_MODELS = ("qrcflow.core", "qrcflow.tasks", "qrcflow.diagnostics")


@cache
def sections() -> list[type[Section]]:
    for package in PACKAGES:
        for file in pkgutil.iter_modules(package.__path__):
            import_module(f"{package.__name__}.{file.name}")
    for name in MODULES:
        import_module(name)
    found, waiting = [], [Section]
    while waiting:
        waiting += waiting[0].__subclasses__()
        found.append(waiting.pop(0))
    ours = [each for each in dict.fromkeys(found) if each.__module__.startswith("qrcflow.")]
    return [section for section in ours if hasattr(section, "KEY")]


@cache
def defaults() -> Nested:
    values = {key: v for section in sections() for key, v in as_dotted(section()).items()}
    return nest(values) | {"search": {}}


@cache
def grid() -> Searchable:
    """What can be swept and searched."""
    return Searchable({key: node for key, node in _tree().items() if key not in NOT_SWEPT})


@cache
def overrides() -> Tree:
    """What a variant, a task, a study or a model can set."""
    return _tree() | {"search": grid()}


@cache
def model_keys() -> set[str]:
    """Those of reservoirs and readouts."""
    of_models = [each for each in sections() if not each.__module__.startswith(NOT_OF_MODELS)]
    return set(flatten(tree_of(of_models)))


@cache
def _tree() -> Tree:
    return tree_of(sections())
