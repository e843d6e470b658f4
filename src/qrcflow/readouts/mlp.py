"""A perceptron with one hidden tanh layer, and as many parameters as the paper's readout.

L-BFGS trains both layers. The output layer is then solved again by the ridge, so that α is
validated just as it is for every other model.
"""

import warnings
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


def fit(features: Array, targets: Array, settings: Settings, seed: int) -> Path:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    window, outputs = settings[Rows].window, targets.shape[1]
    units = hidden_units(window, features.shape[1], outputs, qubit_count(settings, outputs))
    network = MLPRegressor(
        hidden_layer_sizes=(units,),
        activation="tanh",
        solver="lbfgs",
        alpha=settings[Mlp].decay,
        max_iter=settings[Mlp].iterations,
        tol=0,
        random_state=seed % 2**32,
    )
    standardize = standardizer(features)
    scaled = (targets - targets.mean(axis=0)) / (targets.std() or 1.0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(
            windowed(standardize(features), window), scaled if outputs > 1 else scaled.ravel()
        )
    offset = standardize(np.zeros(features.shape[1]))
    slope = standardize(np.ones(features.shape[1])) - offset
    weights = network.coefs_[0].reshape(window, -1, units)
    bias = network.intercepts_[0] + np.einsum("d,wdh->h", offset, weights)
    hidden = Linear(weights * slope[:, None], bias)
    factors = factorize(
        np.tanh(hidden.predict(features)), targets, min(settings[Penalty].candidates), True
    )
    return lambda alpha: Perceptron(hidden, Linear(*factors.solve(alpha)))
