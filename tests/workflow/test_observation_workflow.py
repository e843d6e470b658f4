"""Noisy and partial observation, through Snakemake."""

import h5py
import numpy as np
import pytest

from harness import Workdir

SCORES = "results/default/scores/mine.csv"


def config(task="ikeda", models=("persistence", "linear_tuned"), **study):
    entry = {"task": task, "models": list(models), "metrics": ["teacher_mse"]}
    return {"studies": {"mine": entry | study}, "tuning": {"budget": 2}}


def test_persistence_misses_by_the_clean_step_and_one_samples_noise(tmp_path):
    """Scored against the noisy series, it would miss by twice the noise's variance."""
    work = Workdir(tmp_path)
    sweep = {"observation.snr": [None, -10]}
    fixed = {"observation": {"variables": [1]}, "ikeda": {"test_samples": 5000}}
    work.run(SCORES, config=config(sweep=sweep, set=fixed))
    (trajectory,) = (tmp_path / "results/default/trajectory/ikeda").glob("*.h5")
    with h5py.File(trajectory) as file:
        y = file["series"][0, :, 1]
    errors = {}
    for row in (row for row in work.rows(SCORES) if row["seed"] == "0"):
        errors.setdefault(row["model"], []).append(float(row["value"]))
    step = np.mean(np.diff(y[999:]) ** 2)
    assert errors["persistence"][0] == pytest.approx(step)
    assert errors["persistence"][1] == pytest.approx(step + 10 * y[:1000].var(), rel=0.05)
    # In so much noise, a tuned model can do little but give the mean.
    assert errors["linear_tuned"][1] == pytest.approx(y.var(), rel=0.15)


def test_the_noise_reruns_the_models_but_not_the_system(tmp_path):
    work = Workdir(tmp_path)
    work.run(SCORES, config=config())
    rebuilt = work.rebuilt(SCORES, config=config() | {"observation": {"snr": 30}})
    assert {path.split("/")[2] for path in rebuilt} == {"features", "ridge", "tuning", "scores"}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"set": {"observation": {"variables": [0, 2]}}}, "observation.variables"),
        (
            {
                "task": "digit_lines",
                "models": ["linear"],
                "set": {"observation": {"variables": [1, 2, 3]}},
            },
            "a divisor of 3, the number of variables that are observed",
        ),
        (
            {"task": "swe", "models": ["physics"], "set": {"observation": {"snr": 20}}},
            "the linear core reads the whole clean field",
        ),
    ],
)
def test_what_cannot_be_observed_is_refused(tmp_path, study, message):
    assert message in Workdir(tmp_path).run(SCORES, config=config(**study), ok=False)
