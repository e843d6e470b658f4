"""The echo state property: a reservoir must forget the state that it started from."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix, whole_number
from qrcflow.core.types import Array
from qrcflow.diagnostics.driving import as_given, features_from_start
from qrcflow.diagnostics.settling import NOISE_MARGIN, spread_of
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs.custom import is_users_design

DEFAULT_STEPS, FEWEST_STEPS = 1000, 20
TOLERANCE = 1e-6
# Chaos makes any difference between two runs as large as the features. That is no sampling noise if
# it began as rounding, or if it has grown this many times, to this share of their spread.
ROUNDING, GROWTH, LARGE = 1e-9, 10, 0.5


@dataclass(frozen=True)
class EchoState:
    """Whether two states of a reservoir converge under the same inputs.

    Attributes
    ----------
    converges : bool
        Over at least the last tenth of the steps, they agree to the tolerance, or within `noise`.
    washout : int or None
        The number of steps before they agree for good. None if they do not converge.
    distance : array, (T,)
        Between their features at each step, in units of the features' own spread over time.
    noise : float
        The same between two runs from one state, as a root mean square. It is 0 without shots.
    """

    converges: bool
    washout: int | None
    distance: Array = field(repr=False)
    noise: float


def echo_state(
    reservoir: Any, inputs: Any = None, *, seed: int = 0, tolerance: float = TOLERANCE
) -> EchoState:
    """Test whether two initial states of a reservoir converge.

    The states are prepared by two different pasts: one of random rows from the lower half of the
    inputs, and one from the upper half. Then both get the same inputs. A reservoir that fails may
    only be slow, which `distance` shows, and longer inputs settle.

    Parameters
    ----------
    reservoir : callable, object or circuit
        A function from inputs, (T, K), to features, (T, d), an object with `run` and `reset`, a
        circuit as `CircuitReservoir` takes it, or a function or class that gives one of these.
    inputs : array, (T,) or (T, K), optional
        The property depends on the inputs. By default they are 1,000 uniform draws from [0, 1],
        for each column that a circuit or a Hamiltonian takes.
    seed : int
        Draws the pasts and the inputs. A function or class with a `seed` parameter gets it too.
    tolerance : float
        The `distance` at which the features count as equal.

    Returns
    -------
    EchoState
        With `converges`, `washout`, `distance` and `noise`.

    Examples
    --------
    >>> from qrcflow import DissipativeReservoir
    >>> echo_state(DissipativeReservoir(3)).converges
    True
    >>> echo_state(DissipativeReservoir(3, loss=0)).converges
    False
    """
    seed = whole_number("seed", seed, 0)
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise QrcflowError(f"`tolerance` must be a number between 0 and 1, not {tolerance!r}.")
    if inputs is None:
        reservoir = as_given(reservoir, seed, columns=1)
        columns = reservoir.columns if is_users_design(reservoir) else 1
        inputs = np.random.default_rng([seed, 2]).random((DEFAULT_STEPS, columns))
    inputs = as_matrix(inputs, "`inputs`")
    sequences = two_pasts(inputs, seed)
    runs = features_from_start(reservoir, list(sequences), seed)
    return convergence(np.array(runs), len(inputs), tolerance)


def two_pasts(inputs: Array, seed: int, past: int = 100) -> Array:
    """(T, K) → (3, past + T, K): the inputs after one past, after another, and after the first."""
    if len(inputs) < FEWEST_STEPS or not np.ptp(inputs, axis=0).any():
        raise QrcflowError(f"The echo state test needs {FEWEST_STEPS} or more inputs that vary.")
    ordered = inputs[np.argsort(inputs[:, np.ptp(inputs, axis=0).argmax()], kind="stable")]
    rng = np.random.default_rng([seed, 4])
    low, high = (rng.choice(half, past) for half in np.array_split(ordered, 2))
    return np.array([np.vstack([before, inputs]) for before in (low, high, low)])


def convergence(features: Array, steps: int, tolerance: float = TOLERANCE) -> EchoState:
    """From the features, (3, past + steps, d), of the sequences of `two_pasts`."""
    first, other, repeat = features[:, -steps:]
    spread = spread_of(first)
    distance, jitter = (np.linalg.norm(first - run, axis=1) / spread for run in (other, repeat))
    noise, tail = float(np.sqrt(np.mean(jitter**2))), len(distance) // 10
    gaps = np.linalg.norm(features[0] - features[2], axis=1) / spread
    onset = gaps[np.argmax(gaps > 0)]
    margin = 0 if onset < ROUNDING or noise > max(LARGE, GROWTH * onset) else NOISE_MARGIN
    apart = np.flatnonzero(distance > max(tolerance, margin * jitter.max()))
    washout = int(apart[-1]) + 1 if len(apart) else 0
    remaining = np.sqrt(np.mean(distance[-tail:] ** 2))
    stays_close = washout <= len(distance) - tail
    converges = stays_close and remaining <= max(tolerance, margin * noise)
    return EchoState(bool(converges), washout if converges else None, distance, noise)
