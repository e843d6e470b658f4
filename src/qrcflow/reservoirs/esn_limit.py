"""The wide limit of the matched ESN, for sizes at which 2^q units cannot be built.

An ESN's Gram matrix, divided by the number of units, settles as they grow (Dong, Ohana, Rafayelyan
and Krzakala, 2020). So `esn.units` units, times √(2^q / units), estimate that of 2^q units.
"""

from dataclasses import dataclass

from qrcflow.core.checks import require
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Reservoir, State, esn, qubit_count

SETTINGS = esn.SETTINGS
USUAL_UNITS = 2048
# Beyond this, σ²_max of 2^q units is too large for a double.
MOST_MATCHED_QUBITS = 1000


@dataclass
class Rescaled(Reservoir):
    inner: Reservoir
    factor: float

    def start(self, batch: int) -> State:
        return self.inner.start(batch)

    def advance(self, inputs: Array, state: State) -> tuple[Array, State]:
        features, state = self.inner.advance(inputs, state)
        return self.factor * features, state


def _narrow(settings: Settings) -> Settings:
    return settings.at({"esn.units": settings[esn.Esn].units or USUAL_UNITS})


def cost(settings: Settings, components: int) -> Cost:
    qubits = qubit_count(settings, components)
    limit = f"at most {MOST_MATCHED_QUBITS:,} for esn_limit, whose κ would overflow"
    require(qubits <= MOST_MATCHED_QUBITS, "circuit.qubits, or else the size,", qubits, limit)
    return esn.cost(_narrow(settings), components)._replace(advice="Lower esn.units.")


def build(settings: Settings, train: Array, seed: int) -> Rescaled:
    units, qubits = cost(settings, train.shape[1]).width, qubit_count(settings, train.shape[1])
    return Rescaled(esn.build(_narrow(settings), train, seed), (2**qubits / units) ** 0.5)
