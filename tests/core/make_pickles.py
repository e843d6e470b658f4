"""Pickle public objects with their results. Run it with a release: python make_pickles.py FILE"""

import gzip
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from qrcflow import Forecaster, QuantumReservoir, read_series

MODELS = ["qrc", "esn", "linear", "ising", "polynomial"]
DAYS = pd.date_range("2020-01-01", periods=70)
SERIES = pd.DataFrame({"level": np.sin(np.arange(70) / 4) + np.cos(np.arange(70) * 1.3) / 5}, DAYS)
FIELD = np.arange(72.0).reshape(12, 2, 3) ** 1.5
INPUTS = np.linspace(0, 1, 6).reshape(2, 3)


def objects():
    """Name → the object, and what it gave."""
    for name in MODELS:
        # A wide ESN would put Numba's compiled code into the pickle, which ties it to one Python.
        settings = {"circuit.qubits": 3} if name in ("qrc", "esn", "ising") else None
        model = Forecaster(name, budget=1, members=1, settings=settings).fit(SERIES[:60])
        yield name, model, [model.forecast(5).to_numpy(), model.predict(SERIES[60:]).to_numpy()]
    reservoir = QuantumReservoir(3)
    yield "circuit", reservoir, reservoir.probabilities(INPUTS)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "field.npy"), FIELD)
        yield "frame", read_series(path), FIELD


if __name__ == "__main__":
    pickles = {name: pickle.dumps((made, result)) for name, made, result in objects()}
    Path(sys.argv[1]).write_bytes(gzip.compress(pickle.dumps(pickles), mtime=0))
