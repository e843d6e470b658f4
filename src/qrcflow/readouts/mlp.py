"""A perceptron with one hidden tanh layer, and as many parameters as the paper's readout.

L-BFGS trains both layers. The output layer is then solved again by the ridge, so that α is
validated just as it is for every other model.

The network is scikit-learn's `MLPRegressor`, with the same start. That class is not used, because
its loss averages over the outputs while its gradient sums over them, which stops L-BFGS early.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qrcflow.core.settings import Count, NonNegative, Section, Settings
from qrcflow.core.types import Array
from qrcflow.readouts import Linear, Path, Penalty, Rows
from qrcflow.readouts.linear.factorization import factorize, windowed
from qrcflow.reservoirs import Qubits, qubit_count, standardizer


@dataclass(frozen=True)
class Mlp(Section):
    KEY = "mlp"

    iterations: Count = 150
    """Of L-BFGS."""
    decay: NonNegative = 0.01
    """The penalty on the weights of both layers while L-BFGS runs."""


SETTINGS = (Penalty, Mlp, Qubits)


@dataclass(frozen=True)
class Perceptron:
    hidden: Linear
    output: Linear

    @property
    def window(self) -> int:
        return self.hidden.window

    def predict(self, features: Array) -> Array:
        return self.output.predict(np.tanh(self.hidden.predict(features)))


def hidden_units(window: int, inputs: int, outputs: int, qubits: int) -> int:
    """h such that (w d + 1) h + (h + 1) K is nearest to w 2^q K."""
    return max(1, round((window * 2**qubits - 1) * outputs / (window * inputs + 1 + outputs)))


def extra_flops(settings: Settings, rows: int, outputs: int) -> float:
    parameters = settings[Rows].window * 2 ** qubit_count(settings, outputs) * outputs
    return 30.0 * settings[Mlp].iterations * rows * parameters


def objective(
    inputs: Array, targets: Array, units: int, decay: float
) -> Callable[[Array], tuple[float, Array]]:
    """Parameters → (‖tanh(X A + a) B + b − Y‖² + decay (‖A‖² + ‖B‖²)) / 2n, and its gradient.

    X is (n, d) and Y is (n, K). The parameters are A, a, B and b, flattened in that order.
    """
    from qrcflow.simulators.sparse.kernel import apply_tanh

    rows, with_ones = len(inputs), np.column_stack([inputs, np.ones(len(inputs))])

    def loss_and_gradient(parameters: Array) -> tuple[float, Array]:
        first, second = np.split(parameters, [with_ones.shape[1] * units])
        first, second = first.reshape(-1, units), second.reshape(units + 1, -1)
        apply_tanh(hidden := with_ones @ first)
        misses = hidden @ second[:-1] + second[-1] - targets
        of_second = np.vstack([hidden.T @ misses + decay * second[:-1], misses.sum(axis=0)])
        slopes = np.subtract(1, np.square(hidden, out=hidden), out=hidden)
        slopes *= misses @ second[:-1].T
        of_first = with_ones.T @ slopes
        of_first[:-1] += decay * first[:-1]
        squares = np.sum(misses**2) + decay * (np.sum(first[:-1] ** 2) + np.sum(second[:-1] ** 2))
        return squares / (2 * rows), np.concatenate([of_first, of_second], axis=None) / rows

    return loss_and_gradient


def train_hidden_layer(inputs: Array, targets: Array, units: int, mlp: Mlp, seed: int) -> Array:
    """A over a, (d + 1, units). Each layer starts uniform within ± √(6 / (in + out)) (Glorot)."""
    from scipy.optimize import minimize

    rng, start = np.random.RandomState(seed % 2**32), []
    for fan_in, fan_out in ((inputs.shape[1], units), (units, targets.shape[1])):
        bound = np.sqrt(6 / (fan_in + fan_out))
        start.append(rng.uniform(-bound, bound, (fan_in + 1) * fan_out))
    found = minimize(
        objective(inputs, targets, units, mlp.decay),
        np.concatenate(start),
        method="L-BFGS-B",
        jac=True,
        options={"maxiter": mlp.iterations, "maxfun": np.inf, "gtol": 0},
    )
    return np.asarray(found.x[: len(start[0])].reshape(-1, units))


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    window, outputs = settings[Rows].window, targets.shape[1]
    units = hidden_units(window, features.shape[1], outputs, qubit_count(settings, outputs))
    standardize = standardizer(features)
    scaled = (targets - targets.mean(axis=0)) / (targets.std() or 1.0)
    inputs = windowed(standardize(features), window)
    layer = train_hidden_layer(inputs, scaled, units, settings[Mlp], seed)
    offset = standardize(np.zeros(features.shape[1]))
    slope = standardize(np.ones(features.shape[1])) - offset
    weights = layer[:-1].reshape(window, -1, units)
    hidden = Linear(weights * slope[:, None], layer[-1] + np.einsum("d,wdh->h", offset, weights))
    factors = factorize(
        np.tanh(hidden.predict(features)), targets, min(settings[Penalty].candidates), True
    )
    return lambda alpha: Perceptron(hidden, Linear(*factors.solve(alpha)))
