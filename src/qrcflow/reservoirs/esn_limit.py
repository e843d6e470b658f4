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
# More inputs saturate more of the units, and the few others must carry the estimate.
LEAST_UNITS, UNITS_PER_INPUT = 2048, 8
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


def _narrow(settings: Settings, components: int) -> Settings:
    enough = max(LEAST_UNITS, UNITS_PER_INPUT * components)
    return settings.at({"esn.units": settings[esn.Esn].units or enough})


def cost(settings: Settings, components: int) -> Cost:
    qubits = qubit_count(settings, components)
    limit = f"at most {MOST_MATCHED_QUBITS:,} for esn_limit, whose κ would overflow"
    require(qubits <= MOST_MATCHED_QUBITS, "circuit.qubits, or else the size,", qubits, limit)
    return esn.cost(_narrow(settings, components), components)._replace(advice="Lower esn.units.")


def build(settings: Settings, train: Array, seed: int) -> Rescaled:
    components = train.shape[1]
    factor = (2 ** qubit_count(settings, components) / cost(settings, components).width) ** 0.5
    return Rescaled(esn.build(_narrow(settings, components), train, seed), factor)
