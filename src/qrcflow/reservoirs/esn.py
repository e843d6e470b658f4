"""The echo state network, by default with as many units as the circuit has outcomes."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge

from qrcflow.core.settings import Count, Natural, NonNegative, Positive, Rate, Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, Reservoir, State, qubit_count
from qrcflow.simulators.sparse.product import Product, product_with
from qrcflow.simulators.sparse.radius import schedule_for, spectral_radius


@dataclass(frozen=True)
class Esn(Section):
    KEY = "esn"

    spectral_radius: NonNegative = 0.9
    """Of the recurrent weights W."""
    input_scale: Positive = 0.1
    """The input weights are uniform within ± this."""
    leak: Rate = 0.3
    """The share of the state that each step replaces."""
    density: Rate = 0.1
    """The share of W that is not zero."""
    bias: NonNegative = 0.0
    """Each unit's bias is uniform within ± this."""
    connections: Annotated[int, Ge(2)] | None = None
    """Connections per unit, in place of `density`, in networks above `connections_above` units."""
    connections_above: Natural = 2048
    """The number of units up to which `density` holds."""
    units: Count | None = None
    """The number of units. Null matches the quantum reservoir's features."""

    def unused(self, settings: Settings) -> dict[str, str]:
        return {} if self.connections else {"connections_above": "esn.connections"}

    def fixed_connections(self, units: int) -> int | None:
        """Connections per unit, or None where `density` decides."""
        return self.connections if units > self.connections_above else None


SETTINGS = (Esn, Qubits)


class EchoStateNetwork(Reservoir):
    """r ← (1 − leak) r + leak · tanh(W r + W_in x + b), from r = 0: (T, K) → (T, units).

    W_in, W and b are drawn from the seed in that order, and W is scaled to the spectral radius.
    """

    def __init__(self, units: int, components: int, esn: Esn, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.input_weights = rng.uniform(-esn.input_scale, esn.input_scale, (units, components))
        self.multiply, radius = _recurrence(units, esn, rng)
        # A tiny network can have no cycle at all, and then no scaling changes its radius.
        self.gain = esn.spectral_radius / radius if radius > 0 else 1.0
        self.bias = rng.uniform(-esn.bias, esn.bias, units)
        self.leak = esn.leak

    def start(self, batch: int) -> State:
        return np.zeros((batch, len(self.bias)))

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        features = inputs @ self.input_weights.T
        features += self.bias
        self.multiply.recur(self.gain, self.leak, features, state)
        return features, features[:, -1].copy() if features.size else state


def _recurrence(units: int, esn: Esn, rng: np.random.Generator) -> tuple[Product, float]:
    """The product with the unscaled W, and its spectral radius."""
    if connections := esn.fixed_connections(units):
        values = rng.standard_normal(units * connections)
        rows = np.repeat(np.arange(units), connections)
        columns = rng.integers(0, units, len(values))
    else:
        values = rng.standard_normal(units**2)
        kept = np.flatnonzero([rng.random(units) < esn.density for _ in range(units)])
        values, (rows, columns) = values[kept], np.divmod(kept, units)
    multiply = product_with(values, rows, columns, units)
    return multiply, spectral_radius(multiply, units, len(values) / units)


def cost(settings: Settings, components: int) -> Cost:
    esn = settings[Esn]
    units = esn.units or 2 ** qubit_count(settings, components)
    connections = esn.fixed_connections(units)
    weights = units * (connections or units * esn.density)
    drawn = 0.0 if connections else 10.0 * units**2
    basis = schedule_for(weights / units).checks.stop
    return Cost(
        units,
        drawn + 48 * weights + 8 * units * (components + basis),
        2e-5 + 2e-9 * weights,
        1e-7 * weights * units**0.5,
        "Use fewer qubits" + ("." if connections else ", or set esn.connections."),
    )


def build(settings: Settings, train: Array, seed: int) -> EchoStateNetwork:
    components = train.shape[1]
    return EchoStateNetwork(cost(settings, components).width, components, settings[Esn], seed)
