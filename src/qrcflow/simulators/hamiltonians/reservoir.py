"""A user's own Hamiltonian as a reservoir."""

from typing import Any, Self

import numpy as np

from qrcflow.core.checks import real_number, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.errors import QrcflowError
from qrcflow.simulators.hamiltonians.importing import hermitian, listed, read_operators
from qrcflow.simulators.hamiltonians.operators import PauliOperator
from qrcflow.simulators.memory.base import RestartedReservoir, Simulator
from qrcflow.simulators.observables import Observables


def hamiltonian_bytes(qubits: int, drives: int, readings: int, is_mixed: bool) -> float:
    """`readings` is nodes × bases. Each thread needs this much."""
    return (240 + 16 * drives) * (4.0 if is_mixed else 2.0) ** qubits + 32 * readings * 2.0**qubits


class HamiltonianReservoir(RestartedReservoir):
    """Your own Hamiltonian as a reservoir.

    During a step with input x, dρ/dt = −i[H(x), ρ] + Σ_L (L ρ L† − ½{L†L, ρ}). The input enters by
    `drive` or by `inject`. The first state is |0…0⟩, and reading does not disturb the state.

    An operator is a dict of Pauli strings to numbers, such as ``{"ZZI": 1.0, "XII": 0.5}``, a dense
    or sparse matrix, a `SparsePauliOp`, a `cirq.PauliSum` or a `Qobj`. Qubit 0 is the first letter
    of a string and the most significant bit of a matrix. Operators of other packages keep their
    own qubit numbers: Qiskit's "IX" is our "XI".

    Parameters
    ----------
    hamiltonian : operator
        H, which must be Hermitian.
    time : float
        The length of a step, with ħ = 1.
    drive : list of operators
        One for each input column: H(x) = H + Σ x_k drive[k].
    inject : list of int
        Or one qubit for each column. Before the step it is replaced by √(1−s)|0⟩ + √s|1⟩, for the
        input s in [0, 1].
    jumps : list of operators
        The L, each with the root of its rate inside.
    observables : {"zz", "z", "xyz", "probabilities"} or list of str
        The features of a node: as for `IsingReservoir`, or any Pauli strings.
    nodes : int
        Virtual nodes: the step is read at the end of this many equal parts, in time order.
    memory : bool
        If False, each sample starts from |0…0⟩.
    shots : int, optional
        Estimate the features from this many measurements of each basis at each node. Strings that
        agree on the qubits they share have one basis. The features are exact without it.
    seed : int
        Draws the shots.

    Examples
    --------
    >>> chain = {"ZZI": 1.0, "IZZ": 0.7, "XII": 0.5, "IXI": 0.5, "IIX": 0.5}
    >>> reservoir = HamiltonianReservoir(chain, 2.0, inject=[0], observables=["IZI", "IXX"])
    >>> reservoir.run([0.2, 0.9, 0.5]).shape
    (3, 2)

    One qubit under H = x X turns as cos 2xt:

    >>> HamiltonianReservoir({"I": 0}, 1.0, drive=[{"X": 1}], memory=False).run([0.5]).round(4)
    array([[0.5403]])
    """

    columns: int

    def __init__(
        self,
        hamiltonian: Any,
        time: float,
        *,
        drive: Any = (),
        inject: Any = (),
        jumps: Any = (),
        observables: Any = "zz",
        nodes: int = 1,
        memory: bool = True,
        shots: int | None = None,
        seed: int = 0,
    ) -> None:
        drive, jumps = listed("drive", drive), listed("jumps", jumps)
        operators = read_operators({"hamiltonian": hamiltonian} | drive | jumps)
        self.hamiltonian = hermitian("hamiltonian", operators["hamiltonian"])
        self.drive = [hermitian(name, operators[name]) for name in drive]
        self.jumps = [operators[name] for name in jumps]
        super().__init__(self.hamiltonian.qubits, seed, shots)
        self.inject = _injected(inject, self.qubits)
        if bool(self.drive) == bool(self.inject):
            raise QrcflowError(
                "The input enters by `drive`, with an operator for each column, or by `inject`, "
                f"with a qubit for each column. You gave {'both' if self.drive else 'neither'}."
            )
        if not isinstance(memory, bool | np.bool_):
            raise QrcflowError(f"`memory` must be True or False, not {memory!r}.")
        self.time = real_number("time", time, 0, above=True)
        self.nodes, self.memory = whole_number("nodes", nodes, 1), bool(memory)
        self.reading = Observables(observables, self.qubits)
        self.observables = self.reading.given
        self.columns = len(self.drive) or len(self.inject)
        self.has_memory = self.memory and len(self.inject) < self.qubits
        if self.inject:
            self.input_range = (0.0, 1.0)
        is_mixed = bool(self.jumps or (self.inject and self.has_memory))
        require_memory(
            hamiltonian_bytes(self.qubits, len(self.drive), self.readings, is_mixed),
            f"The {'density matrix' if is_mixed else 'state'} of {self.qubits} qubits",
        )

    @property
    def width(self) -> int:
        return self.nodes * self.reading.width

    @property
    def readings(self) -> int:
        return len(self.reading.bases) * self.nodes

    def description(self) -> dict[str, Any]:
        """The whole reservoir as plain data. A factor is its real and its imaginary part."""
        return self._keywords() | {
            "hamiltonian": _plain(self.hamiltonian),
            "drive": [_plain(operator) for operator in self.drive],
            "jumps": [_plain(operator) for operator in self.jumps],
        }

    @classmethod
    def from_description(cls, description: dict[str, Any]) -> Self:
        """The reservoir that gave this `description()`."""
        keywords = description.copy()
        keywords["hamiltonian"] = _terms(description["hamiltonian"])
        for name in "drive", "jumps":
            keywords[name] = [_terms(operator) for operator in description[name]]
        return cls(**keywords)

    def _keywords(self) -> dict[str, Any]:
        names = "hamiltonian", "time", "drive", "inject", "jumps", "observables", "nodes", "memory"
        keywords = {name: getattr(self, name) for name in names}
        return keywords | {"shots": self.shots or None, "seed": self.seed}

    def _build(self, components: int) -> Simulator:
        from qrcflow.simulators.hamiltonians import steps
        from qrcflow.simulators.hamiltonians.evolution import Evolution
        from qrcflow.simulators.hamiltonians.injection import Injection
        from qrcflow.simulators.hamiltonians.simulator import HamiltonianSimulator

        time, nodes, bases = self.time / self.nodes, self.nodes, self.reading.bases
        injection = Injection(self.qubits, self.inject)
        chosen: steps.Steps
        if self.inject and self.has_memory and not self.jumps:
            chosen = steps.UnitarySteps(self.hamiltonian, time, nodes, bases, injection.places)
        else:
            is_density = bool(self.jumps)
            evolution = Evolution(self.hamiltonian, self.drive, self.jumps, time, bases, is_density)
            if self.inject:
                chosen = steps.InjectedSteps(evolution, nodes, injection)
            else:
                chosen = steps.DrivenSteps(evolution, nodes)
        return HamiltonianSimulator(chosen, self.reading, nodes, self.shots, self.has_memory)


def _injected(given: Any, qubits: int) -> list[int]:
    given = () if given is None else given
    numbers = given if np.iterable(given) and not isinstance(given, str) else [given]
    inject = [whole_number("inject", qubit, 0, qubits - 1) for qubit in numbers]
    if len(set(inject)) < len(inject):
        raise QrcflowError(f"`inject` is {inject}. Each column needs a qubit of its own.")
    return inject


def _plain(operator: PauliOperator) -> dict[str, list[float]]:
    terms = operator.terms() or {"I" * operator.qubits: 0j}
    return {string: [factor.real, factor.imag] for string, factor in terms.items()}


def _terms(plain: dict[str, list[float]]) -> dict[str, complex]:
    return {string: complex(*parts) for string, parts in plain.items()}
