"""A user's own system: the right-hand side of ẋ = f(x), or a map x ← f(x), from their file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import NonNegative, Settings, Several
from qrcflow.core.types import Array, Nested
from qrcflow.core.user_code import call, import_named, parameters
from qrcflow.core.validation import text_like, tree_of, validated
from qrcflow.errors import QrcflowError
from qrcflow.tasks.dynamics import FlowSampling, Map, Step, rk4_step

Function = text_like(r"(.+\.py|\w[\w.]*):\w[\w.]*", "FILE.py:NAME or MODULE:NAME")
TIME_NAMES = ("t", "time", "_t", "_")
OTHER_TIMES = (0.377, 12.9, 1234.5)


@dataclass(frozen=True)
class Parameters(FlowSampling):
    KEY = "equations"

    flow: Function | None = None  # type: ignore[valid-type]
    """Your function from a state x to ẋ, as f(x), or as f(t, x) with no use of t."""
    map: Function | None = None  # type: ignore[valid-type]
    """Or your function from a state to the next."""
    start: Several[float] | None = None
    """The first state. Its length is the number of components."""
    options: dict[str, Any] = field(default_factory=dict)
    """Keyword arguments for your function. Each can be swept."""
    perturbation: NonNegative = 0.01

    def unused(self, settings: Settings) -> dict[str, str]:
        return {"dt": "equations.map"} if self.map else {}


class Equations(Map[Parameters]):
    title, section = "Your system", Parameters

    @property
    def allowed_sizes(self) -> range:  # type: ignore[override]
        return range(len(self.start()), len(self.start()) + 1)

    @property
    def dt(self) -> float:
        return 1.0 if self.own.map else self.own.dt

    def start(self) -> Array:
        require(bool(self.own.start), "equations.start", "null", "the first state, as a list")
        return np.array(self.own.start, float)

    def user_code(self) -> list[str]:
        if bool(self.own.flow) == bool(self.own.map):
            raise QrcflowError("Set one of the config keys equations.flow and equations.map.")
        name: Any = self.own.flow or self.own.map
        return [name]

    def step(self) -> Step:
        (given,) = self.user_code()
        function = given if callable(given) else import_named(given, "System")
        each = partial(_each_state, self._of_state(partial(function, **self.own.options)))
        return each if self.own.map else partial(rk4_step, each, self.dt)

    def _of_state(self, function: Callable[..., Any]) -> Callable[[Array], Any]:
        """With no argument but the state. SciPy's solvers put the time first or last."""
        needed = [each.name for each in parameters(function) if each.default is each.empty]
        if len(needed) != 2 or not set(needed) & set(TIME_NAMES):
            return function

        def at(time: float, state: Array) -> Any:
            return function(time, state) if needed[0] in TIME_NAMES else function(state, time)

        # Away from the start, where a term with t may happen to vanish.
        states = self.start() + np.random.default_rng(0).uniform(0, 0.1, (3, len(self.start())))
        first, *later = (_each_state(partial(at, time), states) for time in (0.0, *OTHER_TIMES))
        if not all(np.array_equal(first, values, equal_nan=True) for values in later):
            raise QrcflowError(
                "Your system depends on the time. Make the drive part of the state: for "
                "cos(ωt), add u and v with u̇ = −ω v and v̇ = ω u, which start at 1 and 0."
            )
        return partial(at, 0.0)

    def remedy(self) -> str:
        other = "Change equations.start, or lower equations.perturbation."
        return other if self.own.map else f"Lower equations.dt, now {self.dt:g}. {other}"


def as_task(given: dict[str, Any]) -> Nested:
    """The settings of a task, from the keys of `equations`. Its function may be the object."""
    functions = {key: given[key] for key in ("flow", "map") if callable(given.get(key))}
    plain = {key: value for key, value in given.items() if key not in {*functions, "options"}}
    if isinstance(plain.get("start"), np.ndarray | tuple):
        plain["start"] = np.asarray(plain["start"]).tolist()
    own = validated(plain, tree_of([Parameters])["equations"], "equations")
    if not isinstance(options := given.get("options", {}), dict):
        raise QrcflowError(f"`options` must be a dict of keyword arguments, not {options!r}.")
    if "map" in given and "dt" in given:
        raise QrcflowError("`dt` goes with a `flow`. A `map` has one unit of time for each step.")
    return {"system": "equations", "equations": own | functions | {"options": options}}


def _each_state(function: Callable[[Array], Any], states: Array) -> Array:
    """One state at a time, since a function may mix up several in silence: (…, K) → (…, K)."""
    rows = states.reshape(-1, states.shape[-1]).copy()
    values = call("system", lambda: [function(row) for row in rows])
    try:
        return np.array(values).astype(float, casting="same_kind").reshape(states.shape)
    except (TypeError, ValueError) as error:
        raise QrcflowError(
            f"Your system gave {values[0]!r}. It must give {states.shape[-1]} real numbers, one "
            "for each of equations.start."
        ) from error


SYSTEM = Equations
