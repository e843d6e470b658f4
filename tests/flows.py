"""Series from differential equations, for tests."""

from functools import partial

from qrcflow.tasks.dynamics import iterate, rk4_step


def integrate(tendency, start, dt, steps):
    """The states at the ascending `steps` of RK4, where `start` is step 0."""
    return iterate(partial(rk4_step, tendency, dt), start, steps)
