"""Store a file of each kind that today's format version lacks. Stored files stay as they are.

Run as: PYTHONPATH=tests ./run python tests/workflow/operations/store_files.py
"""

import json
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np

from harness import Workdir
from qrcflow.io import storage

STORED = Path(__file__).with_name("stored")
METRICS = ["teacher_mse", "kappa", "effective_rank", "lyapunov"]
MORE_METRICS = ["fit_seconds", "features_used", "echo_state", "kernel_overlap"]
CONFIG = {
    "seeds": [0, 1],
    "l96": {"sizes": [4], "train_samples": 20, "test_samples": 5},
    "swe": {
        "grid": 8,
        "modes": [2],
        "snapshots": 12,
        "train_snapshots": 9,
        "pod_snapshots": 6,
        "pod_modes": 3,
    },
    "lyapunov": {"duration": 2.0},
    "tuning": {"budget": 2},
    "capacity": {"samples": 600, "max_delay": 3, "max_degree": 2},
    "studies": {
        "stored": {"task": "l96", "models": ["qrc", "linear_tuned"], "metrics": METRICS},
        "more": {"task": "l96", "models": ["qrc"], "metrics": MORE_METRICS},
        "ipc": {"task": "one_input", "sizes": [2], "models": ["esn"], "metrics": ["feature_rank"]},
        "loop": {"task": "loop", "models": ["linear"], "metrics": ["distribution_distance"]},
    },
    "tasks": {"loop": {"system": "henon", "henon": {"train_samples": 40, "test_samples": 20}}},
    "datasets": {
        "wave": {"path": "wave.csv", "features": "measured.csv"},
        "many": {"path": "measured.csv", "collection": True, "models": ["linear"]},
    },
    "reservoir": "esn",
    "compare": {"tasks": ["loop"], "budget": 1},
    "dataset": {"models": ["qrc"], "budget": 1, "horizon": 5, "settings": {"circuit.qubits": 4}},
}
TARGETS = [
    "results/default/statistics/stored.h5",
    "results/default/scores/more.h5",
    "results/default/scores/ipc.h5",
    "results/default/scores/loop.h5",
    "results/data/many/collection/parts/0.h5",
    "results/default/projection/swe/coefficients.h5",
    "results/data/wave/scores.csv",
    "results/data/wave/forecast.csv",
    "compare",
]


def build(folder):
    """Each HDF5 file, with the inputs and outputs of its job."""
    wave = np.sin(np.arange(80) / 3) + np.random.default_rng(0).normal(0, 0.05, 80)
    np.savetxt(folder.path / "wave.csv", wave, "%.4f")
    np.savetxt(folder.path / "measured.csv", np.c_[wave, wave**2], "%.4f", ",")
    printed = folder.run(*TARGETS, "--logger-qrcflow-full", base=CONFIG)
    jobs = [
        {"inputs": inputs.split(", ")[:-1], "outputs": outputs.split(", ")}
        for inputs, outputs in re.findall(r"input: (.*)\n +output: (.*)", printed)
    ]
    return {job["outputs"][0]: job for job in jobs if job["outputs"][0].endswith(".h5")}


def kind(path):
    with storage.read(path) as file:
        return file.attrs["kind"]


def store(built, jobs, destination):
    """Copy the files of the kinds that are new, with what their jobs read."""
    index = destination / "jobs.json"
    stored = json.loads(index.read_text()) if index.exists() else {}
    known = {kind(destination / name) for name in stored}
    wanted = [name for name in jobs if kind(built / name) not in known]
    for name in wanted:
        if (destination / name).exists():
            continue
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(built / name, destination / name)
        if name in jobs:
            stored[name] = jobs[name]
            wanted += jobs[name]["inputs"]
    index.write_text(json.dumps(stored, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        store(Path(scratch), build(Workdir(scratch)), STORED / str(storage.FORMAT_VERSION))
