"""The echo state network, with as many units as the circuit has outcomes."""

import numpy as np

from qrcflow.core.types import Array, Settings
from qrcflow.reservoirs import Cost, qubit_count
from qrcflow.simulators.sparse.product import Product, product_with
from qrcflow.simulators.sparse.radius import MOST_VECTORS, spectral_radius

SETTINGS = ("esn", "circuit.qubits")


class EchoStateNetwork:
    """r ← (1 − leak) r + leak · tanh(W r + W_in x + b), from r = 0: (T, K) → (T, units).

    W_in, W and b are drawn from the seed in that order, and W is scaled to the spectral radius.
    """

    def __init__(self, units: int, components: int, esn: Settings, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.input_weights = rng.uniform(
            -esn["input_scale"], esn["input_scale"], (units, components)
        )
        self.multiply, radius = _recurrence(units, esn, rng)
        # A tiny network can have no cycle at all, and then no scaling changes its radius.
        self.gain = esn["spectral_radius"] / radius if radius > 0 else 1.0
        self.bias = rng.uniform(-esn["bias"], esn["bias"], units)
        self.leak = esn["leak"]
        self.reset()

    def reset(self) -> None:
        self.state = np.zeros(len(self.bias))

    def run(self, inputs: Array) -> Array:
        features = inputs @ self.input_weights.T
        features += self.bias
        for row in features:
            row += self.gain * self.multiply(self.state)
            row[:] = self.state = (1 - self.leak) * self.state + self.leak * np.tanh(row)
        return features


def fixed_connections(units: int, esn: Settings) -> int | None:
    """Connections per unit, or None where `density` decides."""
    return esn["connections"] if units > esn["connections_above"] else None


def _recurrence(units: int, esn: Settings, rng: np.random.Generator) -> tuple[Product, float]:
    """The product with the unscaled W, and its spectral radius."""
    if connections := fixed_connections(units, esn):
        values = rng.standard_normal(units * connections)
        rows = np.repeat(np.arange(units), connections)
        columns = rng.integers(0, units, len(values))
    else:
        values = rng.standard_normal(units**2)
        kept = np.flatnonzero([rng.random(units) < esn["density"] for _ in range(units)])
        values, (rows, columns) = values[kept], np.divmod(kept, units)
    multiply = product_with(values, rows, columns, units)
    return multiply, spectral_radius(multiply, units, len(values) / units)


def cost(settings: Settings, components: int) -> Cost:
    esn, units = settings["esn"], 2 ** qubit_count(settings, components)
    connections = fixed_connections(units, esn)
    weights = units * (connections or units * esn["density"])
    drawn = 0.0 if connections else 10.0 * units**2
    return Cost(
        units,
        drawn + 48 * weights + 8 * units * (components + MOST_VECTORS),
        2e-5 + 2e-9 * weights,
        1e-7 * weights * units**0.5,
        "Use fewer qubits" + ("." if connections else ", or set esn.connections."),
    )


def build(settings: Settings, train: Array, seed: int) -> EchoStateNetwork:
    components = train.shape[1]
    return EchoStateNetwork(
        2 ** qubit_count(settings, components), components, settings["esn"], seed
    )
