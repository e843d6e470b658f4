"""The user's own circuit as a reservoir."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from qrcflow.core.checks import as_matrix, one_of, real_number, whole_number
from qrcflow.core.machine import require_memory
from qrcflow.core.settings import MOST_QUBITS
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.circuits.gates import as_data, from_data
from qrcflow.simulators.circuits.program import (
    Program,
    noise_operators,
    noisy_parts,
    without_idle_resets,
)
from qrcflow.simulators.circuits.simulator import CircuitSimulator, working_bytes
from qrcflow.simulators.circuits.sources import read_circuit, renumbered_qubits
from qrcflow.simulators.circuits.stepwise import require_fit_for_qsim
from qrcflow.simulators.installed import NO_QSIM, installed_backend
from qrcflow.simulators.memory.base import RestartedReservoir
from qrcflow.simulators.observables import Observables

if TYPE_CHECKING:
    import cirq

BACKENDS = ("numba", "qsim", "cirq")


class CircuitReservoir(RestartedReservoir):
    """Your own circuit as a reservoir. Each sample sets its parameters, and it runs once.

    In every feature vector and Pauli string, qubit 0 comes first and is the most significant bit.

    Parameters
    ----------
    circuit : QuantumCircuit, cirq.Circuit, str or path
        A Qiskit circuit with parameters, a Cirq circuit with symbols, or OpenQASM 3 with `input`,
        as text or a file. Angles may be any expression of the parameters.
    inputs : list of str, optional
        The parameters that take the input's columns, in this order. The name of a vector, "x",
        stands for x[0], x[1], …. By default all, in natural order (x2 before x10).
    observables : str or list of str
        probabilities (2^q of them); z (each ⟨Z⟩); zz (each ⟨Z⟩, then each ⟨ZZ⟩); xyz (the same
        for X, Y and Z in turn); or Pauli strings such as "ZIX".
    memory : list of int
        The qubits that carry over to the next sample. The others are reset to |0⟩ once the
        features are read.
    shots : int, optional
        Runs of each sample's circuit in each basis. The features are exact without it.
    seed : int
        Draws the shots, and the parameters that are no inputs, uniform in [0, 2π).
    backend : str
        numba (the fastest, in double precision), qsim (single precision) or cirq (the slow
        reference). Where qsim is not installed, numba takes its place, with a warning.
    parameters : dict, optional
        Your own values for parameters that are no inputs, by name.
    depolarizing, damping : float
        The probabilities of these two channels, which act on one qubit at a time.
    noise_after : str
        Where they act. gate: after each gate, on its qubits. barrier: at each barrier, on its
        qubits, and at the end of the circuit.
    readout_error : float
        The chance that a measured bit flips.

    Examples
    --------
    >>> import cirq, sympy
    >>> a, b = cirq.LineQubit.range(2)
    >>> circuit = cirq.Circuit(cirq.ry(sympy.Symbol("x"))(a), cirq.CNOT(a, b))
    >>> CircuitReservoir(circuit).run([0.0, 1.0]).round(4)
    array([[1.    , 0.    , 0.    , 0.    ],
           [0.7702, 0.    , 0.    , 0.2298]])
    >>> CircuitReservoir(circuit, observables=["IZ"], memory=[1]).run([1.0, 1.0]).round(4)
    array([[0.5403],
           [0.2919]])
    """

    columns: int

    def __init__(
        self,
        circuit: Any,
        *,
        inputs: Any = None,
        observables: str | Sequence[str] = "probabilities",
        memory: Iterable[int] = (),
        shots: int | None = None,
        seed: int = 0,
        backend: str = "numba",
        parameters: Mapping[Any, float] | None = None,
        depolarizing: float = 0.0,
        damping: float = 0.0,
        noise_after: str = "gate",
        readout_error: float = 0.0,
    ) -> None:
        self.gate_list = read_circuit(circuit)
        if not 0 < self.gate_list.qubits <= MOST_QUBITS:
            raise QrcflowError(
                f"The circuit has {self.gate_list.qubits} qubits. It must have at least one, and "
                "few enough that its state fits in memory."
            )
        super().__init__(self.gate_list.qubits, seed, shots)
        self.backend = installed_backend(one_of("backend", backend, BACKENDS))
        if self.backend != backend:
            warnings.warn(NO_QSIM, RuntimeWarning, stacklevel=2)
        self.depolarizing = real_number("depolarizing", depolarizing, 0, 1)
        self.damping = real_number("damping", damping, 0, 1)
        self.readout_error = real_number("readout_error", readout_error, 0, 1)
        self.noise_after = one_of("noise_after", noise_after, ("gate", "barrier"))
        self.memory = _memory_qubits(memory, self.qubits)
        _warn_if_ambiguous(self.memory, renumbered_qubits(circuit))
        self.reading = Observables(observables, self.qubits)
        self.observables = self.reading.given

        names = sorted(self.gate_list.parameters, key=_natural_order)
        self._given = _given_values(parameters, names)
        self.inputs = _input_names(inputs, names, self._given)
        self.columns, self.has_memory = len(self.inputs), bool(self.memory)
        others = [name for name in names if name not in self.inputs]
        drawn = np.random.default_rng(self.seed).uniform(0, 2 * np.pi, len(others))
        self.parameters = dict(zip(others, drawn.tolist(), strict=True)) | self._given

        self.program = self._program_with(noise_operators(self.depolarizing, self.damping))
        mixed = " with memory or noise" if self.program.is_mixed else ""
        what = f"A circuit of {self.qubits} qubits{mixed}"
        require_memory(working_bytes(self.program, self.backend), what)
        if self.backend == "qsim":
            require_fit_for_qsim(self.program)

    @property
    def width(self) -> int:
        return self.reading.width

    @property
    def readings(self) -> int:
        return len(self.reading.bases)

    def states(self, inputs: Any) -> Array:
        """The final state vectors of a circuit that has no memory, resets or noise in its gates.

        Parameters
        ----------
        inputs : array, (T, K)
            A row for each sample.

        Returns
        -------
        array, (T, 2^q), complex
            Each is right up to a global phase.
        """
        if self.program.is_mixed:
            raise QrcflowError("A circuit with memory, resets or noise has no state vector.")
        rows = self._rows(inputs)
        require_memory(16.0 * len(rows) * 2**self.qubits, f"The states of {len(rows):,} samples")
        simulator: Any = self.simulator(self.columns)
        return simulator.engine.states(rows)

    def circuit(self, row: Any, *, noise: bool = True) -> "cirq.Circuit":
        """The Cirq circuit of one sample, on LineQubits, without measurements.

        Parameters
        ----------
        row : array, (K,)
            The sample.
        noise : bool
            Whether to put in the channels of `depolarizing` and `damping`.

        Returns
        -------
        cirq.Circuit
        """
        from qrcflow.simulators.circuits.to_cirq import to_cirq

        program = self.program if noise else self._program_with([])
        (parts,) = program.bound(self._rows(np.reshape(row, (1, -1))))
        return to_cirq(parts, self.qubits)

    def description(self) -> dict[str, Any]:
        """The whole reservoir, but not its state, as plain data that JSON can hold."""
        return self._keywords() | {"circuit": as_data(self.gate_list)}

    @classmethod
    def from_description(cls, description: dict[str, Any]) -> Self:
        """The reservoir that gave this `description()`."""
        circuit = from_data(description.get("circuit"))
        return super().from_description(description | {"circuit": circuit})

    def __repr__(self) -> str:
        return (
            f"<CircuitReservoir: {self.qubits} qubits, {len(self.gate_list.gates)} gates, "
            f"{self.columns} inputs, {self.width} features, memory {list(self.memory)}>"
        )

    def _keywords(self) -> dict[str, Any]:
        as_they_are = "observables", "seed", "backend", "noise_after"
        noise = "depolarizing", "damping", "readout_error"
        return {name: getattr(self, name) for name in as_they_are + noise} | {
            "circuit": self.gate_list,
            "inputs": list(self.inputs),
            "memory": list(self.memory),
            "shots": self.shots or None,
            "parameters": dict(self._given),
        }

    def _program_with(self, noise: Sequence[Array]) -> Program:
        parts = noisy_parts(self.gate_list, self.parameters, noise, self.noise_after)
        needed = list(without_idle_resets(parts, self.memory))
        return Program(self.qubits, needed, self.inputs, self.memory, self.reading.bases)

    def _build(self, components: int) -> CircuitSimulator:
        return CircuitSimulator(
            self.program, self.backend, self.reading, self.shots, self.readout_error
        )

    def _rows(self, inputs: Any) -> Array:
        rows = as_matrix(inputs, "`inputs`")
        if rows.shape[1] != self.columns:
            raise QrcflowError(
                f"The inputs have {rows.shape[1]} columns, but the circuit takes {self.columns}: "
                f"{_listed(self.inputs)}. Rows are times. With `inputs=`, name the parameters that "
                "take the columns; the others are then drawn from the seed."
            )
        return rows

    def _checked(self, inputs: Any) -> Array:
        return super()._checked(self._rows(inputs))


def _natural_order(name: str) -> list[Any]:
    """x2 before x10"""
    pieces = re.split(r"(\d+)", name)
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= 12 else [*names[:8], "…", names[-1]])


def _named(given: Any, names: Sequence[str], keyword: str) -> list[str]:
    """The parameter of this name, or those of the vector of this name."""
    name = str(getattr(given, "name", given))
    if name in names:
        return [name]
    # Qiskit writes x[0] as _x_0_ in OpenQASM.
    element = re.compile(rf"{re.escape(name)}\[\d+\]|_{re.escape(name)}_\d+_")
    if elements := [other for other in names if element.fullmatch(other)]:
        return elements
    raise QrcflowError(
        f"`{keyword}` names {name!r}, which is no parameter of the circuit. It has "
        f"{_listed(names) or 'none'}."
    )


def _given_values(parameters: Any, names: Sequence[str]) -> dict[str, float]:
    if not isinstance(parameters, Mapping | None):
        raise QrcflowError(f"`parameters` must be a dict of names to numbers, not {parameters!r}.")
    values = {}
    for key, given in (parameters or {}).items():
        chosen = _named(key, names, "parameters")
        numbers = list(given) if np.ndim(given) else [given] * len(chosen)
        if len(numbers) != len(chosen):
            raise QrcflowError(f"`parameters` has {len(numbers)} values for {_listed(chosen)}.")
        for name, number in zip(chosen, numbers, strict=True):
            values[name] = real_number(f"parameters[{name!r}]", number)
    return values


def _input_names(inputs: Any, names: Sequence[str], fixed: Mapping[str, float]) -> tuple[str, ...]:
    if inputs is None:
        chosen = [name for name in names if name not in fixed]
    elif isinstance(inputs, set | frozenset):
        raise QrcflowError("`inputs` must be a list, since its order is that of the columns.")
    else:
        is_one = isinstance(inputs, str) or not np.iterable(inputs)
        chosen = [
            n for one in ([inputs] if is_one else inputs) for n in _named(one, names, "inputs")
        ]
    if not chosen:
        raise QrcflowError(
            "No parameter of the circuit takes the input. It needs a Qiskit Parameter, a SymPy "
            "symbol in Cirq, or an `input` in OpenQASM 3, which `inputs` does not leave out."
        )
    if twice := [name for k, name in enumerate(chosen) if name in chosen[:k]]:
        raise QrcflowError(f"`inputs` names {twice[0]!r} twice.")
    if both := [name for name in chosen if name in fixed]:
        raise QrcflowError(f"{both[0]!r} is an input, so `parameters` cannot give it a value.")
    return tuple(chosen)


def _memory_qubits(memory: Any, qubits: int) -> tuple[int, ...]:
    if isinstance(memory, str) or not np.iterable(memory):
        raise QrcflowError(f"`memory` must be a list of qubits, such as [0, 1], not {memory!r}.")
    chosen = sorted(whole_number("memory", qubit, 0, qubits - 1) for qubit in memory)
    if len(set(chosen)) < len(chosen):
        raise QrcflowError(f"`memory` names a qubit twice: {chosen}.")
    return tuple(chosen)


def _warn_if_ambiguous(memory: Sequence[int], renumbered: Mapping[int, int]) -> None:
    if moved := [own for own, place in renumbered.items() if place in memory]:
        warnings.warn(
            f"`memory` counts the circuit's qubits from 0, in sorted order, so its "
            f"{renumbered[moved[0]]} is LineQubit({moved[0]}). To keep Cirq's numbers, put cirq.I "
            "on each idle qubit.",
            RuntimeWarning,
            stacklevel=3,
        )
