"""A spin network that starts afresh at every step, and remembers through its measured ⟨Z_i⟩.

H = H₀ + Σ_i (h X_i + θ_i Y_i), with θ = W_in s + gain W z. Here z holds the ⟨Z_i⟩ at the end of the
step before. W_in is uniform within ± `input_scale`, and W is a random orthogonal matrix.
"""

from dataclasses import asdict, dataclass

import numpy as np

from qrcflow.core.checks import require
from qrcflow.core.settings import Positive, Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, qubit_count
from qrcflow.reservoirs.quantum_memory import InputSpan, ScaledMemory
from qrcflow.simulators.hamiltonians.operators import string_on
from qrcflow.simulators.hamiltonians.reservoir import HamiltonianReservoir, hamiltonian_bytes
from qrcflow.simulators.hamiltonians.spin_networks import network_terms
from qrcflow.simulators.measurement import Shots
from qrcflow.simulators.memory.arguments import per_pair
from qrcflow.simulators.memory.spin_network import Reading, Spins, network_couplings
from qrcflow.simulators.wrappers.feedback import FeedbackReservoir


@dataclass(frozen=True)
class Loop(Section):
    KEY = "feedback"

    gain: float = 1.0
    """Multiplies the ⟨Z_i⟩ that return. The memory grows with it, until chaos sets in."""
    input_scale: Positive = 0.5
    """The largest field with which one input acts on one qubit."""


FeedbackSpins, FeedbackReading = (
    Spins.under("feedback", __name__),
    Reading.under("feedback", __name__),
)
FeedbackSpan = InputSpan.under("feedback", __name__)

SETTINGS = (Qubits, Loop, FeedbackSpins, FeedbackReading, FeedbackSpan, Shots)


def width(settings: Settings, components: int) -> int:
    return settings[FeedbackReading].width(qubit_count(settings, components))


def cost(settings: Settings, components: int) -> Cost:
    qubits, spins = qubit_count(settings, components), settings[FeedbackSpins]
    nodes, observables = settings[FeedbackReading].nodes, settings[FeedbackReading].observables
    allowed = "xyz, zz or z, since each ⟨Z⟩ returns"
    require(observables != "probabilities", "feedback.observables", observables, allowed)
    if spins.couplings is not None:
        per_pair("feedback.couplings", spins.couplings, qubits)
    terms = 20 * nodes + 3 * qubits * spins.time * max(1, spins.coupling)
    return Cost(
        width(settings, components),
        hamiltonian_bytes(qubits, 0, 3 * nodes, is_mixed=False),
        2e-4 + 1e-10 * terms * qubits**2 * 2.0**qubits,
        advice="Use fewer qubits.",
    )


def build(settings: Settings, train: Array, seed: int) -> ScaledMemory:
    cost(settings, components := train.shape[1])
    qubits, loop, spins = qubit_count(settings, components), settings[Loop], settings[FeedbackSpins]
    couplings = network_couplings(qubits, seed, spins.coupling, spins.couplings)
    fields = {string_on(qubits, "X", i): spins.field for i in range(qubits)}
    rng = np.random.default_rng([seed, 2])
    weights = [
        *rng.uniform(-loop.input_scale, loop.input_scale, (components, qubits)),
        *np.linalg.qr(rng.normal(size=(qubits, qubits)))[0],
    ]
    network = HamiltonianReservoir(
        network_terms(qubits, couplings, spins.field) | fields,
        spins.time,
        drive=[{string_on(qubits, "Y", i): w for i, w in enumerate(row)} for row in weights],
        **asdict(settings[FeedbackReading]),
        memory=False,
        shots=settings[Shots].shots,
        seed=seed,
    )
    last_node, strings = network.width - network.reading.width, network.reading.strings
    returned = [last_node + strings.index(string_on(qubits, "Z", i)) for i in range(qubits)]
    quantum = FeedbackReservoir(network, loop.gain, returned=returned)
    return ScaledMemory(quantum, train, settings[FeedbackSpan])
