"""The reservoir's circuit as a matrix product state: exact, and linear in the number of qubits.

`chain` has the state, `kernel` its inner products, and `readings` its ⟨Z⟩, ⟨ZZ⟩ and shots.
"""

from qrcflow.errors import QrcflowError

MOST_LAYERS = 3
STATE_VECTOR = "another back end, such as numba, which holds up to about 25 qubits"


def require_supported(layers: int, encoding: str) -> None:
    if layers > MOST_LAYERS:
        raise QrcflowError(
            f"The back end mps takes 1 to {MOST_LAYERS} layers, not {layers}. Use fewer, or "
            f"{STATE_VECTOR}."
        )
    if encoding != "ry":
        raise QrcflowError(
            f"The back end mps takes the encoding ry, not {encoding}. Use ry, or {STATE_VECTOR}."
        )


def side(layers: int) -> int:
    """n, the side of the matrices that carry the probabilities from one qubit to the next."""
    return 4 ** max(1, layers - 1)
