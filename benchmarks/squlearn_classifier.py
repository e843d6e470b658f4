"""A classifier of a circuit read by random Pauli strings, beside sQUlearn's, in one run.

    ./run python -m venv /tmp/peer && /tmp/peer/bin/pip install squlearn
    ./run python benchmarks/squlearn_classifier.py /tmp/peer/bin/python

sQUlearn runs in the Python that is given, and on its fastest executor. Both sides get the same
circuit, weights, strings, rows and classifier, on one thread and in double precision. The clock
covers making the classifier, `fit` and `predict`. Run it alone on the machine.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from sklearn.datasets import make_classification
from sklearn.linear_model import Perceptron
from sklearn.pipeline import make_pipeline

SIZES, STRINGS, TRAIN, TEST, CHECKED = (4, 8), 100, 200, 100, 5
EXECUTORS, AGREEMENT = ("qulacs", "qiskit", "pennylane"), 1e-9
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "NUMBA", "QULACS")}


def best_time(make: Callable[[], Any], qubits: int) -> tuple[float, Any, list[int]]:
    """The seconds, the fitted classifier and its predictions. Short work is repeated."""
    X, y = samples(qubits)
    times = list[float]()
    while sum(times) < 2:
        started = time.perf_counter()
        classifier = make()
        classifier.fit(X[:TRAIN], y[:TRAIN])
        predictions = classifier.predict(X[TRAIN:])
        times.append(time.perf_counter() - started)
    return min(times), classifier, predictions.tolist()


def samples(qubits: int) -> tuple[Any, Any]:
    return make_classification(TRAIN + TEST, qubits, n_redundant=0, random_state=0)


def theirs(qubits: int) -> dict[str, Any]:
    from squlearn import Executor
    from squlearn.encoding_circuit import HubregtsenEncodingCircuit
    from squlearn.qrc import QRCClassifier
    from squlearn.qrc.util.random_pauli_list import random_pauli_list

    def make(executor: str) -> Any:
        circuit = HubregtsenEncodingCircuit(qubits, num_layers=2)
        return QRCClassifier(circuit, Executor(executor), num_operators=STRINGS, caching=False)

    def seconds_per_row(executor: str) -> float:
        classifier = make(executor)
        classifier.fit(rows[:2], [0, 1])
        started = time.perf_counter()
        classifier.predict(rows[2:4])
        return (time.perf_counter() - started) / 2

    rows = samples(qubits)[0][:CHECKED]
    executor = min(EXECUTORS, key=seconds_per_row)
    seconds, fitted, predictions = best_time(partial(make, executor), qubits)
    features = fitted.qnn.evaluate(rows, fitted.param_ini, fitted.param_op_ini, "f")["f"]
    return {
        "executor": executor,
        "seconds": seconds,
        "predictions": predictions,
        "features": features.tolist(),
        "weights": fitted.param_ini.tolist(),
        # Drawn in Qiskit's order, with qubit 0 last.
        "strings": [str(each)[::-1] for each in random_pauli_list(qubits, STRINGS, seed=0)],
    }


def ours(qubits: int, weights: list[float], strings: list[str]) -> Any:
    from qrcflow import CircuitReservoir, ReservoirTransformer

    x, w = ParameterVector("x", qubits), ParameterVector("w", 4 * qubits)
    circuit, unused = QuantumCircuit(qubits), iter(w)
    circuit.h(range(qubits))
    for _ in range(2):
        for k in range(qubits):
            circuit.rz(x[k], k)
            circuit.ry(next(unused), k)
        for k in range(qubits):
            circuit.crz(next(unused), k, (k + 1) % qubits)
    reservoir = CircuitReservoir(circuit, parameters={"w": weights}, observables=strings)
    return make_pipeline(ReservoirTransformer(reservoir, scale=None), Perceptron())


def main(python: str) -> None:
    from measure import duration

    print("| qubits | qrcflow | sQUlearn | its fastest executor | ratio | same labels |")
    print(f"|{' --- |' * 6}")
    for qubits in SIZES:
        command = [python, __file__, "--peer", str(qubits)]
        peer = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        make = partial(ours, qubits, peer["weights"], peer["strings"])
        make().fit(*samples(qubits))  # The imports are not timed.
        seconds, fitted, predictions = best_time(make, qubits)
        features = fitted[0].transform(samples(qubits)[0][:CHECKED])
        if not (difference := np.abs(features - peer["features"]).max()) <= AGREEMENT:
            sys.exit(f"At {qubits} qubits the features differ by {difference:.1e}.")
        times = f"{duration(seconds)} | {duration(peer['seconds'])} | {peer['executor']}"
        same = np.equal(predictions, peer["predictions"]).sum()
        ratio = peer["seconds"] / seconds
        print(f"| {qubits} | {times} | {ratio:.0f}× | {same} of {TEST} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--peer":
        print(json.dumps(theirs(int(sys.argv[2]))))
    elif ONE_THREAD.items() <= os.environ.items():
        main(sys.argv[1])
    else:  # The libraries read these when they are loaded.
        sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | ONE_THREAD))
