"""From whatever a user gives as a reservoir to the object or the function behind it."""

import inspect
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from qrcflow.core.user_code import call, import_named, parameters, takes
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.sources import is_circuit
from qrcflow.simulators.memory.base import MemoryReservoir

# A first parameter with one of these names takes the series, even if it has a default.
SERIES_NAMES = ("series", "inputs", "x", "X", "u", "data", "rows")


def imported(import_path: str) -> Any:
    """What FILE.py:NAME, MODULE:NAME or FILE.qasm names."""
    if import_path.endswith(".qasm"):
        return Path(import_path).expanduser()
    return import_named(import_path, "Reservoir")


def is_stateful(given: Any) -> bool:
    return hasattr(given, "run") and hasattr(given, "reset")


def is_reservoir(given: Any) -> bool:
    return callable(given) or is_stateful(given) or is_circuit(given)


def is_simulated(given: Any) -> bool:
    """One of our reservoirs, unless a user's subclass has a `run` of its own."""
    return isinstance(given, MemoryReservoir) and given.run.__module__.startswith("qrcflow.")


def is_users_design(given: Any) -> bool:
    """A circuit or a Hamiltonian of the user's, which fixes the number of its inputs."""
    return is_simulated(given) and given.columns is not None


def as_kind(given: Any) -> Any:
    """A circuit is read once, here, so that no later run depends on its file or on edits to it."""
    return resolved(given) if is_circuit(given) else given


def resolved(
    given: Any,
    seed: int = 0,
    qubits: int | None = None,
    options: dict[str, Any] | None = None,
    columns: int | None = None,
) -> Any:
    """An object with `run` and `reset`, or a function of the series alone.

    A class or function gets `seed` and `qubits` if it has such parameters, and the `options`. If
    it must have `qubits` and there are none, it gets one for each of the `columns`. The options
    that it has no parameter for go to the circuit or Hamiltonian that it returns. Where nothing has
    taken the seed, that one's own seed is raised by it.
    """
    options = dict(options or {})
    if isinstance(given, str) and ":" in given and not is_circuit(given):
        given = imported(given)
    is_seeded = False
    if inspect.isclass(given) or _makes_reservoir(given, options):
        is_seeded = takes(given, "seed")
        own = {name: options.pop(name) for name in list(options) if _accepts(given, name)}
        keywords = _offered(given, seed, qubits, columns) | own
        given = _checked(call("reservoir", given, **keywords), given)
        if not (is_stateful(given) or is_circuit(given)):
            return partial(given, **options)
    if is_circuit(given):
        from qrcflow.simulators.circuits.reservoir import CircuitReservoir

        if unknown := [name for name in options if not takes(CircuitReservoir, name)]:
            known = ", ".join(each.name for each in parameters(CircuitReservoir)[1:])
            raise QrcflowError(f"A circuit has no option `{unknown[0]}`. It has {known}.")
        options.setdefault("seed", seed)
        return CircuitReservoir(given, **options)
    if is_users_design(given) and seed and not is_seeded:
        options = {"seed": given.seed + seed} | options
    if is_stateful(given):
        if options and not is_simulated(given):
            raise QrcflowError(
                f"features.options.{next(iter(options))} needs a class or a function with that "
                "parameter, or one of qrcflow's reservoirs."
            )
        return given.replace(**options) if options else given
    if not callable(given):
        raise QrcflowError(
            "A reservoir must be a circuit or a function, or have the methods run and reset."
        )
    return partial(given, **_offered(given, seed, qubits, columns) | options)


def _makes_reservoir(given: Any, options: Iterable[str]) -> bool:
    """Whether it is a function with no parameter for the series."""
    if not callable(given) or is_stateful(given) or is_circuit(given):
        return False
    try:
        first = next(iter(inspect.signature(given).parameters.values()), None)
    except (TypeError, ValueError):
        return False
    if first is None or first.kind in (first.KEYWORD_ONLY, first.VAR_KEYWORD):
        return True
    if first.name in ("seed", "qubits", *options):
        return True
    return first.default is not first.empty and first.name not in SERIES_NAMES


def _accepts(function: Any, name: str) -> bool:
    return any(each.name == name or each.kind is each.VAR_KEYWORD for each in parameters(function))


def _offered(function: Any, seed: int, qubits: int | None, columns: int | None) -> dict[str, int]:
    needed = [each.name for each in parameters(function) if each.default is each.empty]
    count = qubits or (columns if "qubits" in needed else None)
    offered = {"seed": seed} | ({"qubits": count} if count else {})
    return {name: value for name, value in offered.items() if takes(function, name)}


def _checked(made: Any, maker: Any) -> Any:
    if not is_reservoir(made):
        raise QrcflowError(
            f"{getattr(maker, '__name__', 'The function')} gave a {type(made).__name__}. It must "
            "give a circuit or a reservoir, or else take the series as its first argument."
        )
    return made
