"""Whatever came before, a rebuild equals a build from nothing."""

import os
import random

from operating import contents, differences

from harness import Workdir
from qrcflow.core.nested import grid, overlay

ROUNDS = int(os.environ.get("QRCFLOW_TEST_ROUNDS", "2"))
START = {
    "l96": {"sizes": [4]},
    "studies": {name: {"models": ["qrc", "esn"]} for name in ("l96", "block_b")},
}
TARGETS = [f"results/default/tables/{name}.csv" for name in ("conditioning", "l96", "block_b")]
CHOICES = {
    "seeds": [[0, 1], [1, 0], [0, 2, 5]],
    "circuit.layers": [1, 2],
    "circuit.coupling": [0.0, 0.5],
    "circuit.ring": [False, True],
    "circuit.backend": ["qsim", "numba"],
    "circuit.qubits": [None, 5],
    "circuit.encoding": ["ry", "iqp"],
    "measurement.shots": [None, 200],
    "noise.readout_error": [0.0, 0.02],
    "esn.leak": [0.3, 1.0],
    "esn.spectral_radius": [0.5, 0.9],
    "readout.alpha": [0.01, 1.0],
    "readout.window": [2, 5],
    "readout.intercept": [False, True],
    "readout.scaling": ["none", "equal_norm"],
    "l96.sizes": [[4], [5], [4, 5]],
    "l96.forcing": [6.0, 8.0],
    "l96.train_samples": [30, 50],
    "swe.grid": [10, 12],
    "swe.modes": [[2], [3]],
    "swe.correction": ["additive", "truncated"],
    "swe.train_snapshots": [25, 30],
    "swe.pod_seed": [7, 999],
    "swe.mode_signs": [None, [-1, 1]],
    "tasks.swe.forecast.skip": [0, 1],
    "studies.l96.models": [["qrc", "esn"], ["esn", "qrc"], ["qrc", "persistence"]],
}


def changed(config, chance):
    for key in chance.sample(list(CHOICES), chance.randint(1, 3)):
        options = [overlay(config, change) for change in grid({key: CHOICES[key]})]
        config = chance.choice([option for option in options if option != config])
    return config


def test_a_rebuild_equals_a_build_from_nothing(tmp_path):
    chance, folder = random.Random(0), Workdir(tmp_path / "incremental")
    config = overlay(START, *grid({key: values[:1] for key, values in CHOICES.items()}))
    folder.run(*TARGETS, config=config)
    for number in range(ROUNDS):
        # A detour that builds only a part, and whose settings are then taken back.
        folder.run(chance.choice(TARGETS), config=changed(config, chance))
        config = changed(config, chance)
        folder.run(*TARGETS, config=config)
        fresh = Workdir(tmp_path / str(number))
        fresh.run(*TARGETS, config=config)
        wanted, found = contents(fresh.path), contents(folder.path)
        assert differences({name: found.get(name) for name in wanted}, wanted) == [], config
