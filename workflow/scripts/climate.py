import json
from functools import partial

import numpy as np

from qrcflow.core.nested import flatten
from qrcflow.core.types import Array, Variable
from qrcflow.diagnostics import climate
from qrcflow.diagnostics.lyapunov import lyapunov_spectrum, repeated
from qrcflow.metrics.climate import NAMED_EXPONENTS
from qrcflow.models.loop_map import LoopMap
from qrcflow.models.model import Model
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map, iterate
from qrcflow.tasks.problem import Problem
from scripts.job import Job, Result
from scripts.stored.problems import read_run

SETTLING_SHARE = 0.1
SYSTEM_LENGTHS = 2  # The system's exponents are averaged over so many times the loop's length.


def main(job: Job) -> None:
    """Each seed's model runs on from its training samples for as long as the whole true series."""
    system, count = systems.load(job.settings), job.settings[climate.Climate].exponents
    assert isinstance(system, Map)
    job.write_by_seed(partial(_one_seed, truth=_true_exponents(system, count)))


def _true_exponents(system: Map, count: int) -> Array:
    step, samples = system.step(), system.own.steps()
    stride = round((samples[-1] - samples[0]) / (len(samples) - 1))
    start = iterate(step, system.start(), samples[:1])[0]
    steps, settling = SYSTEM_LENGTHS * len(samples), round(SETTLING_SHARE * len(samples))
    found = lyapunov_spectrum(repeated(step, stride), start, count, steps, settling)
    return found / (stride * system.dt)


def _trained(job: Job, seed: int, problem: Problem) -> Model:
    """With the settings that the seed's search chose, if there was one."""
    point = {}
    with job.read("ridge") as file:
        if "chosen" in file:
            point = flatten(json.loads(file["chosen"][job.settings.seeds.index(seed)]))
    return Model.fit(problem, job.settings.at(point), seed)


def _one_seed(job: Job, seed: int, truth: Array) -> Result:
    problem, series, time = read_run(job, seed, clean=True)
    model, sample_time = _trained(job, seed, problem), np.diff(time).mean()
    position = model.read(problem.training_inputs())
    loop = model.roll_out(position, len(series)).predictions[0]
    # Components 0 and 1 are often alike, as x and y of Lorenz-63 are.
    shown = [0, min(2, series.shape[1] - 1)]
    results = {
        "distribution_distance": Variable(climate.distribution_distance(loop, series)),
        "spectrum_distance": Variable(climate.spectrum_distance(loop, series)),
        "sample_time": Variable([sample_time], ("one",), "model time"),
    }
    for name, values in {"loop": loop, "true": series}.items():
        for axis, component in zip("xy", shown, strict=True):
            results[f"{name}_{axis}"] = Variable(values[:, component].astype("f4"), ("sample",))
    if not (dynamics := LoopMap(model, position)).is_smooth:
        return results
    settling = round(SETTLING_SHARE * len(series))
    found = lyapunov_spectrum(
        dynamics, dynamics.start, len(truth), len(series) - settling, settling
    )
    # A loop with fewer dimensions than exponents lacks the last ones: it contracts them at once.
    found = np.pad(found, (0, len(truth) - len(found)), constant_values=-np.inf)
    found = np.where(np.isnan(found), np.inf, found / sample_time)
    named = {f"exponent_{k}": value for k, value in enumerate(found[:NAMED_EXPONENTS], 1)}
    named["lyapunov_error"] = np.abs(found - truth).mean()
    results |= {name: Variable(value, (), "1/model time") for name, value in named.items()}
    both = {"loop_exponents": found, "true_exponents": truth}
    return results | {name: Variable(v, ("exponent",), "1/model time") for name, v in both.items()}
