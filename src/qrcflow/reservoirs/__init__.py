"""Reservoirs: maps from inputs and a state to features and the next state.

Each file here, apart from the `HELPERS`, is one value of `features.kind`. It has

    SETTINGS                                       the sections that it reads
    cost(settings, components) -> Cost
    build(settings, train, seed) -> Reservoir      train holds the training inputs, (T, K)
    loaded_modules(settings) -> list[str]          optional: what it imports by name
    has_memory(settings) -> bool                   optional: False if no washout is needed
    works_from_gram(settings) -> bool              optional: True if it is a kernel; see `span`

The workflow imports these files to plan its jobs, so heavy imports belong inside `build`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Annotated, Any, NamedTuple

import numpy as np

from qrcflow.core.settings import MOST_QUBITS, ModuleOf, QubitCount, Section, Settings
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

State = Any
"""An array whose first axis is the batch, or a tuple of states."""

HELPERS = ("custom", "delays", "embedding", "quantum_memory", "separate", "shot_streams", "span")


@dataclass(frozen=True)
class Features(Section):
    KEY = "features"

    kind: Annotated[str, ModuleOf(__path__[0], HELPERS, or_import_path=True)] = "qrc"
    """The reservoir: one of ours, or your own. Models set it."""


@dataclass(frozen=True)
class Options(Section):
    KEY = "features"

    options: dict[str, Any] = field(default_factory=dict)
    """Keyword arguments for your own reservoir. Each can be swept and searched."""


@dataclass(frozen=True)
class Qubits(Section):
    KEY = "circuit"

    qubits: QubitCount | None = None
    """q. Null is one for each input. Matched models, such as the ESN, have 2^q features."""


class Reservoir(ABC):
    memory: int | None = None
    """How many earlier inputs decide the state. None if all of them may."""
    is_batched = True
    """False if it is much quicker to finish one run before the next."""

    @abstractmethod
    def start(self, batch: int) -> State:
        """The state of `batch` runs before any input."""

    @abstractmethod
    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        """(B, T, K) → features (B, T, d), and the state after them. `state` is left as it is."""

    def features(self, inputs: Array) -> Array:
        """Of one run from the start: (T, K) → (T, d)."""
        return self.advance(inputs[None], self.start(1))[0][0]


class Memoryless(Reservoir):
    """A reservoir whose features depend on the current input alone."""

    memory = 0

    def __init__(self, function: Callable[[Array], Array]) -> None:
        self.function = function

    def start(self, batch: int) -> State:
        return ()

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        return by_row(self.function, inputs), state


class Cost(NamedTuple):
    """Rough needs of one reservoir, from which jobs declare their resources."""

    width: int
    bytes: float = 0.0
    seconds_per_sample: float = 0.0
    seconds_to_build: float = 0.0
    advice: str = ""
    threads: int = 1


def by_row(function: Callable[[Array], Array], inputs: Array) -> Array:
    """Apply a function of rows, (n, K) → (n, d), to a batch: (B, T, K) → (B, T, d)."""
    return function(inputs.reshape(-1, inputs.shape[2])).reshape(*inputs.shape[:2], -1)


def take(state: State, runs: Any) -> State:
    """The state of some runs of a batch, given as a list or a slice."""
    return tuple(take(part, runs) for part in state) if isinstance(state, tuple) else state[runs]


def join(states: Sequence[State]) -> State:
    """Several batches as one."""
    if isinstance(states[0], tuple):
        return tuple(map(join, zip(*states, strict=True)))
    return np.concatenate(states)


def object_state(items: Sequence[Any]) -> State:
    """A state that holds any Python object for each run."""
    return np.fromiter(items, object, len(items))


def is_users(kind: Any) -> bool:
    """Whether it names a user's file or module. In the library, it may be their object itself."""
    return not isinstance(kind, str) or ":" in kind or kind.endswith(".qasm")


def is_custom(settings: Settings) -> bool:
    return is_users(settings[Features].kind)


def module(settings: Settings) -> ModuleType:
    name = "custom" if is_custom(settings) else settings[Features].kind
    return import_module(f"{__name__}.{name}")


def sections(settings: Settings) -> tuple[type[Section], ...]:
    """All that `build` reads."""
    from qrcflow.reservoirs.delays import Inputs

    own = module(settings).SETTINGS
    if settings[Inputs].history and Qubits not in own:
        own = (*own, Qubits)  # With a history, q is the number of values that any kind is fed.
    return Features, Inputs, *own


def modules(settings: Settings) -> list[str]:
    """All that `build` imports by name."""
    kind = module(settings)
    loaded = kind.loaded_modules(settings) if hasattr(kind, "loaded_modules") else []
    return [kind.__name__, *loaded]


def needs_washout(settings: Settings) -> bool:
    """Whether its first state can linger. It may, unless its kind says otherwise."""
    kind = module(settings)
    return not hasattr(kind, "has_memory") or kind.has_memory(settings)


def works_from_gram(settings: Settings) -> bool:
    """Whether its features stand in for others, of which they keep only the inner products."""
    if is_custom(settings):
        return False
    kind = module(settings)
    return hasattr(kind, "works_from_gram") and kind.works_from_gram(settings)


def cost(settings: Settings, components: int) -> Cost:
    """It refuses a size that is too large even to estimate."""
    from qrcflow.reservoirs.delays import Inputs

    count = settings[Inputs].count(settings, components)
    with suppress(OverflowError):
        found = module(settings).cost(settings, count)
        if found.width <= 2**MOST_QUBITS and found.bytes <= 8.0**MOST_QUBITS:
            return found
    raise QrcflowError(
        f"{settings[Features].kind} would need more memory than any machine has, at "
        f"{qubit_count(settings, count):,} qubits. Use fewer, or one of these: circuit.backend: "
        "mps without gate noise, esn_limit, gaussian_kernel or polynomial_kernel."
    )


def build(settings: Settings, train: Array, seed: int) -> Reservoir:
    """The kind of reservoir that is named, inside all that is set under `inputs`."""
    from qrcflow.reservoirs.delays import Delayed, Inputs
    from qrcflow.reservoirs.embedding import Odd
    from qrcflow.reservoirs.separate import Separate

    own = settings[Inputs]

    def inner(inputs: Array) -> Reservoir:
        return module(settings).build(settings, inputs, seed)

    def fed(inputs: Array) -> Reservoir:
        return Delayed(settings, inputs, seed, inner) if own.reshapes else inner(inputs)

    def mirrored(inputs: Array) -> Reservoir:
        return Odd(inputs, fed) if own.symmetric else fed(inputs)

    return Separate(settings, train, mirrored) if own.steps else mirrored(train)


def qubit_count(settings: Settings, components: int) -> int:
    return settings[Qubits].qubits or components


@dataclass(frozen=True)
class Standardizer:
    """x → (x − mean) / std, by the training inputs."""

    mean: Array
    std: Array

    def __call__(self, inputs: Array) -> Array:
        return (inputs - self.mean) / self.std


def standardizer(train: Array) -> Standardizer:
    std = train.std(axis=0)
    return Standardizer(train.mean(axis=0), np.where(std == 0, 1.0, std))
