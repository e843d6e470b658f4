"""The cases that are simulated: a task of the catalogue, or a user's own equations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qrcflow.comparison.case import Case, task_case
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested
from qrcflow.core.validation import validated
from qrcflow.diagnostics.lyapunov import largest_exponent
from qrcflow.errors import QrcflowError
from qrcflow.models import catalogue, schema
from qrcflow.report.pages.wording import number
from qrcflow.tasks import systems
from qrcflow.tasks.systems.equations import Equations, as_task

EQUATIONS = "equations"  # the task that the top-level keys of that name define
# Without chaos, neighbours can still drift apart by a few powers of e over the whole run.
LEAST_GROWTH = 5.0
FEWEST_STEPS, MOST_STARTS = 5000, 3  # for the Lyapunov exponent


def tasks_in(on: Any) -> dict[str, Nested]:
    """The settings of each task that `on` stands for. There are none if it is data."""
    if callable(on):
        raise QrcflowError(
            'Give your system as {"flow": f, "start": [...]}, or with "map" in place of "flow".'
        )
    if isinstance(on, Mapping):
        functions = [on[key] for key in ("flow", "map") if key in on]  # or columns of those names
        is_system = any(callable(each) or isinstance(each, str) for each in functions)
        return {EQUATIONS: as_task(dict(on))} if is_system else {}
    names = [on] if isinstance(on, str) else on if isinstance(on, list | tuple) else []
    return {name: _entry(name) for name in names} if all(isinstance(n, str) for n in names) else {}


def _entry(name: str) -> Nested:
    if name not in (tasks := catalogue.entries("tasks")):
        raise QrcflowError(
            f"There is no task {name!r}. There are: {', '.join(tasks)}. For a file, pass "
            "`read_series(path)`."
        )
    return validated(tasks[name], schema.overrides(), f"tasks.{name}")


def simulated_case(name: str, task: Nested, seeds: list[int]) -> Case:
    """At the first of the task's sizes."""
    settings = Settings(task)
    system = systems.load(settings.at({"seeds": seeds, "size": systems.load(settings).sizes()[0]}))
    return with_lyapunov_time(task_case(name, system, system.simulate()), system)


def with_lyapunov_time(case: Case, system: systems.System) -> Case:
    """A user's own system gets its name as its title, and a note on its chaos."""
    if not isinstance(system, Equations):
        return case
    # Counted in steps, since the system's unit of time may be of any size.
    duration = system.dt * max(FEWEST_STEPS, system.own.steps()[-1])
    seeds = system.settings.seeds[:MOST_STARTS]
    exponent = largest_exponent(system.step(), system.start(), system.dt, duration, seeds).mean()
    if exponent * duration > LEAST_GROWTH:
        rows = 1 / (exponent * system.dt * (system.own.stride or 1))
        note = (
            f"The system's largest Lyapunov exponent is {number(exponent)}, so its Lyapunov time "
            f"is {number(1 / exponent)}, or {number(rows)} rows."
        )
    elif np.isnan(exponent):
        note = "Runs from near the system's start diverge, so no Lyapunov time was measured."
    else:
        note = f"The system shows no chaos in {duration:g} units of time."
    about = case.about._replace(notes=[*case.about.notes, note])
    if about.name != EQUATIONS:
        about = about._replace(title=about.title.replace(system.title, about.name, 1))
    return Case(about, case.data)
