"""Whatever came before, a rebuild equals a build from nothing."""

import os
import random
import shutil
from collections import Counter

import pytest
from operating import contents, differences

from harness import Workdir, copy_project
from qrcflow.core.nested import grid, overlay

pytestmark = pytest.mark.slow
CHANGES = int(os.environ.get("QRCFLOW_TEST_CHANGES", "8"))
START = {
    "variant": "default",
    "variants": {"published": {"swe": {"grid": 10, "mode_signs": [-1, 1]}}},
    "models": {
        "own": {"features": {"kind": "own.py:features"}},
        # The circuit's features again, under another label.
        "twin": {"features": {"kind": "qrc"}, "noise": {"damping": 0.0}},
    },
    "studies": {
        "conditioning": {"models": ["twin", "own"]},
        "block_b": {"models": ["qrc", "esn"]},
    },
}
STUDIES = ("conditioning", "l96", "block_b")
OWN = """
import numpy as np

def features(series, seed):
    return np.tanh(0.1 * series @ np.random.default_rng(seed).normal(size=(series.shape[1], 6)))
"""
SEEDS = range(4)
CHOICES = {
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
    "l96.perturbation": [0.01, 0.0],
    "l96.train_samples": [30, 50],
    "swe.grid": [10, 12],
    "swe.modes": [[2], [3]],
    "swe.correction": ["additive", "truncated"],
    "swe.train_snapshots": [25, 30],
    "swe.pod_seed": [7, 999],
    "swe.mode_signs": [None, [-1, 1]],
    "tasks.swe.forecast.skip": [0, 1],
    "cache_limit_gb": [2, 0.001],
    "studies.l96.models": [["qrc", "esn"], ["esn", "qrc"], ["qrc", "persistence"]],
}


class User:
    """Each method in `ACTIONS` is one change."""

    ACTIONS = (
        *["set_a_value"] * 4,
        *["change_the_seeds"] * 2,
        *("take_back", "switch_variant", "edit_prose", "edit_code", "harm_the_cache"),
    )

    def __init__(self, path):
        self.chance, self.counts = random.Random(0), Counter()
        self.project = copy_project(path / "project")
        self.folder = Workdir(path / "incremental", self.project)
        self.own = self.folder.path / "own.py"
        self.own.write_text(OWN)
        firsts = grid({key: values[:1] for key, values in CHOICES.items()})
        self.configs = [overlay(START, {"seeds": [0, 1]}, *firsts)]
        self._deck = []

    @property
    def config(self):
        return self.configs[-1]

    @property
    def targets(self):
        return [f"results/{self.config['variant']}/tables/{name}.csv" for name in STUDIES]

    def change(self):
        """Dealt like cards, so that a short test has most kinds too."""
        for _ in range(self.chance.randint(1, 3)):
            self._deck = self._deck or self.chance.sample(self.ACTIONS, len(self.ACTIONS))
            self.counts[action := self._deck.pop()] += 1
            getattr(self, action)()

    def set_a_value(self):
        key = self.chance.choice(list(CHOICES))
        self._move_to_one_of(overlay(self.config, each) for each in grid({key: CHOICES[key]}))

    def change_the_seeds(self):
        now = self.config["seeds"]
        lists = [[*now, seed] for seed in SEEDS if seed not in now] + [now[::-1]]
        lists += [now[1:]] * 2 * (len(now) > 2)
        self._move_to_one_of(self.config | {"seeds": seeds} for seeds in lists)

    def take_back(self):
        self._move_to_one_of(self.configs[-4:])

    def switch_variant(self):
        self._move_to_one_of(self.config | {"variant": name} for name in ("default", "published"))

    def edit_prose(self):
        file = self.chance.choice([self.own, self.project / "src/qrcflow/reservoirs/esn.py"])
        file.write_text(f'"""Docstring {self.counts.total()}."""\n{file.read_text()}# A comment.\n')

    def edit_code(self):
        text = self.own.read_text()
        old, new = ("0.1 *", "0.2 *") if "0.1 *" in text else ("0.2 *", "0.1 *")
        self.own.write_text(text.replace(old, new))

    def harm_the_cache(self):
        files = sorted(self.folder.path.glob(".snakemake/qrcflow/cache/*/*/*"))
        for file in self.chance.sample(files, len(files) // 4):
            content = file.read_bytes()
            file.unlink()  # Its other name may be a current result, which is to stay whole.
            if self.chance.random() < 0.5:
                file.write_bytes(content[:-9] + bytes([content[-9] ^ 1]) + content[-8:])

    def _move_to_one_of(self, configs):
        others = [config for config in configs if config != self.config]
        if others:
            self.configs.append(self.chance.choice(others))
        else:
            self.set_a_value()


def test_a_rebuild_equals_a_build_from_nothing(tmp_path):
    user = User(tmp_path)
    user.folder.run(*user.targets, config=user.config)
    while user.counts.total() < CHANGES:
        # A detour that builds only a part.
        user.change()
        user.folder.run(user.chance.choice(user.targets), config=user.config)
        user.change()
        user.folder.run(*user.targets, config=user.config)
        fresh = Workdir(tmp_path / "fresh", user.project)
        shutil.copy(user.own, fresh.path)
        fresh.run(*user.targets, config=user.config)
        wanted, found = contents(fresh.path), contents(user.folder.path)
        assert differences({name: found.get(name) for name in wanted}, wanted) == [], user.config
        shutil.rmtree(fresh.path)
        print(f"The same after {user.counts.total()} changes: {dict(user.counts)}", flush=True)
