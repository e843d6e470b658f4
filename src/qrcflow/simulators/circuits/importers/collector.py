"""What the importers share: the place of a refusal, and the rule for measurements."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import Gate, GateList, check_part

LARGEST_MATRIX = 3  # qubits. A larger gate is decomposed where it can be.
MEASUREMENT = "measure"
CLASSICAL_CONTROL = (
    "classical control is not supported. Use a controlled gate in its place, or a reset"
)
NO_DEFINITION = "it has no matrix, and no decomposition into other gates"


@contextmanager
def refusing_at(place: str) -> Iterator[None]:
    """The errors inside give only the cause. This adds the operation and where it stands."""
    try:
        yield
    except QrcflowError as error:
        raise QrcflowError(f"Cannot run {place}: {error}.") from error


def collect(
    qubits: int, parameters: Iterable[str], operations: Iterable[tuple[str, Iterable[Gate]]]
) -> GateList:
    """From the place and the gates of each operation. Final measurements are left out."""
    gates, measured_at, too_early = [], dict[int, str](), []
    for place, expanded in operations:
        with refusing_at(place):
            for gate in expanded:
                if gate.name == MEASUREMENT and not gate.parts:
                    measured_at |= dict.fromkeys(gate.qubits, place)
                    continue
                for part in gate.parts:
                    check_part(part, qubits)
                    too_early += [measured_at[i] for i in part.qubits if i in measured_at]
                gates.append(gate)
    # Only now, because classical control is the better cause to name where there is any.
    if too_early:
        raise QrcflowError(
            f"Cannot run {too_early[0]}: more gates follow on a measured qubit, and only final "
            "measurements are supported. Every step ends with one, after which the qubits that are "
            "not in `memory` are reset."
        )
    return GateList(qubits, tuple(parameters), tuple(gates))
