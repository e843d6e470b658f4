"""After Kobayashi, Fujii and Yamamoto (PRX Quantum 5, 040325): measured values as the memory."""

from typing import Any

import numpy as np
from numpy.random import Generator

from qrcflow.core.checks import real_number, whole_number
from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError
from qrcflow.simulators.memory.base import DeviceCost, MemoryReservoir, Simulator
from qrcflow.simulators.wrappers.base import Wrapper

# An exact probability may leave [0, 1] by this much.
ROUNDING = 1e-9


class FeedbackReservoir(Wrapper):
    """A reservoir whose measured features return as inputs at the next step.

    f_t = reservoir([x_t, gain · f_{t−1}]), with f_{−1} = 0 (Kobayashi, Fujii and Yamamoto, PRX
    Quantum 5, 040325). With shots, the noisy values return. The memory grows with the gain, and is
    then lost to chaos: `echo_state` and `capacity` show where.

    Parameters
    ----------
    reservoir : circuit or reservoir
        It takes the K columns of the input, and then one for each feature that returns. In the
        authors' scheme it starts afresh at every step, as a circuit does, or a Hamiltonian with
        `memory=False`. If it has a quantum memory, it keeps that too.
    gain : float
        Multiplies the features that return.
    returned : list of int, optional
        The features that return, in this order. By default all do.

    Examples
    --------
    One qubit that turns by the input, and by its last ⟨Y⟩:

    >>> from qrcflow import HamiltonianReservoir
    >>> drive = [{"X": 0.5}, {"X": 0.5}]
    >>> qubit = HamiltonianReservoir(0, 1.0, drive=drive, observables=["Y"], memory=False)
    >>> FeedbackReservoir(qubit, gain=-0.5).run([0.1, 0.0, 0.0]).round(4)
    array([[-0.0998],
           [-0.0499],
           [-0.0249]])
    """

    def __init__(self, reservoir: Any, gain: float = 1.0, *, returned: Any = None) -> None:
        super().__init__(reservoir)
        self.gain = real_number("gain", gain)
        if returned is not None:
            chosen = returned if np.iterable(returned) else [returned]
            returned = [whole_number("returned", k, 0, self.width - 1) for k in chosen]
        self.returned, taken = returned, self.reservoir.columns
        self._chosen = np.array(range(self.width) if returned is None else returned, int)
        if not len(self._chosen):
            raise QrcflowError("`returned` is empty. Name at least one feature.")
        if taken is not None:
            self.columns = taken - len(self._chosen)
            if self.columns < 1:
                raise QrcflowError(
                    f"The reservoir takes {taken} columns, and {len(self._chosen)} features "
                    "return, which leaves none for the input. Give it a column for each of "
                    "them after those of the input, or choose fewer with `returned`."
                )

    def device_cost(self, steps: int) -> DeviceCost:
        """What the shots of a series would cost on a device: the same as without feedback.

        Parameters
        ----------
        steps : int
            The length of the series.

        Returns
        -------
        DeviceCost
            `runs` of the device, and the input `steps` in all of them.

        Examples
        --------
        >>> from qrcflow import HamiltonianReservoir
        >>> qubit = HamiltonianReservoir(0, 1.0, drive=[{"X": 1}] * 2, memory=False, shots=100)
        >>> FeedbackReservoir(qubit).device_cost(10)
        DeviceCost(runs=1000, steps=1000)
        """
        inner: Any = self.reservoir
        return inner.device_cost(steps)

    def _keywords(self) -> dict[str, Any]:
        return {"reservoir": self.reservoir, "gain": self.gain, "returned": self.returned}

    def _require_columns(self, components: int) -> None:
        if self.columns is not None:  # If not, the reservoir inside decides.
            super()._require_columns(components)

    def _build(self, components: int) -> Simulator:
        return FeedbackLoop(self.reservoir, components, self.gain, self._chosen)


class FeedbackLoop:
    """The state has a record for each run: the inner state, and the values that return next."""

    def __init__(
        self, reservoir: MemoryReservoir, components: int, gain: float, returned: Array
    ) -> None:
        self.inner = reservoir.simulator(components + len(returned))
        self.gain, self.returned = gain, returned
        self.width, self.limits = reservoir.width, reservoir.input_range

    def start(self, batch: int) -> Array:
        inner = self.inner.start(batch)
        fields = [("inner", inner.dtype, inner.shape[1:]), ("fed", float, self.returned.shape)]
        state = np.zeros(batch, fields)
        state["inner"] = inner
        return state

    def density_matrices(self, state: Array) -> Array:
        return self.inner.density_matrices(state["inner"])

    def advance(self, inputs: Array, state: Array, rng: Generator) -> tuple[Array, Array]:
        features = np.empty((*inputs.shape[:2], self.width))
        inner, fed = state["inner"].copy(), state["fed"]
        for t in range(inputs.shape[1]):
            row = np.concatenate([inputs[:, t], self._within_limits(fed)], axis=1)
            features[:, t : t + 1], inner = self.inner.advance(row[:, None], inner, rng)
            fed = self.gain * features[:, t, self.returned]
        state = np.empty_like(state)
        state["inner"], state["fed"] = inner, fed
        return features, state

    def _within_limits(self, fed: Array) -> Array:
        if self.limits == MemoryReservoir.input_range:
            return fed
        low, high = self.limits
        if (outside := np.abs(fed.clip(low, high) - fed) > ROUNDING).any():
            raise QrcflowError(
                f"A feature returns as {fed[outside][0]:.3g}, but the reservoir takes inputs in "
                f"[{low:g}, {high:g}]. Return probabilities with a gain up to 1, or use `drive`."
            )
        return fed.clip(low, high)
