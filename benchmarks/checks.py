"""What the check for a settled state costs, beside simulating the features that it checks."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.diagnostics.settling import rows_to_settle
from qrcflow.report.tables.formats import markdown_text

CASES: dict[str, dict[str, object]] = {
    "dissipative": {"features.kind": "dissipative"},
    "collective": {"features.kind": "dissipative", "dissipative.jumps": "collective"},
    "esn, 256 units": {"features.kind": "esn", "circuit.qubits": 8},
    "ising, field 1": {"features.kind": "ising", "ising.field": 1.0},
    "ising, field 0.1": {"features.kind": "ising", "ising.field": 0.1},
}
ROWS, WASHOUT, REPEATS = 1200, 200, 5  # as in the task `memory`


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    inputs, rows = np.random.default_rng(0).random((ROWS, 1)), []
    for name, values in CASES.items():
        reservoir = reservoirs.build(Settings({"circuit": {"qubits": 5}}).at(values), inputs, 0)
        check = partial(rows_to_settle, reservoir, inputs, reservoir.features(inputs), WASHOUT)
        share = seconds(check) / seconds(partial(reservoir.features, inputs))
        rows.append({"model": name, "rows needed": f"{check():,.0f}", "cost": f"{share:.0%}"})
    print(markdown_text(rows))


if __name__ == "__main__":
    main()
