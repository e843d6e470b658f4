"""Import and call what a user has written, with errors that name their line."""

import inspect
import sys
import traceback
from collections.abc import Callable
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from qrcflow.errors import QrcflowError

_IMPORTED: dict[str, Any] = {}


def import_named(import_path: str, noun: str) -> Any:
    """What FILE.py:NAME or MODULE:NAME names. Either may import from beside it."""
    if import_path not in _IMPORTED:
        try:
            _IMPORTED[import_path] = _import(*import_path.rsplit(":", 1))
        except Exception as error:
            message = f"{noun} {import_path} cannot be imported: {describe(error)}"
            raise QrcflowError(message) from error
    return _IMPORTED[import_path]


def _import(module: str, name: str) -> Any:
    file = Path(module).expanduser()
    sys.path.insert(0, str((file.parent if file.suffix == ".py" else Path()).absolute()))
    # Cached bytecode would hide an edit made within the same second.
    sys.dont_write_bytecode = True
    if file.suffix == ".py":
        # By its path, since its name may be that of a module which is loaded already.
        spec = spec_from_file_location(module := f"_reservoir_{len(sys.modules)}", file)
        assert spec and spec.loader
        sys.modules[module] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[module])
    return resolve_name(f"{module}:{name}")


def call(noun: str, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        raise QrcflowError(f"The {noun} failed with {describe(error)}") from error


def parameters(function: Any) -> list[inspect.Parameter]:
    """Empty where Python cannot tell, as for some built-in functions."""
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return []


def takes(function: Any, name: str) -> bool:
    return any(parameter.name == name for parameter in parameters(function))


def describe(error: BaseException) -> str:
    """The error, and the innermost line outside this package that led to it."""
    package = Path(__file__).parents[1]
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if not Path(frame.filename).is_relative_to(package)]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error).rstrip('.')}{place}."
