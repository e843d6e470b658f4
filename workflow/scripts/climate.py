import json

import numpy as np

from qrcflow.core.nested import flatten
from qrcflow.core.types import Array, Variable
from qrcflow.diagnostics import climate
from qrcflow.io import storage
from qrcflow.metrics.climate import NAMED_EXPONENTS
from qrcflow.models.loop_map import LoopMap
from qrcflow.models.model import Model
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map, iterate
from scripts.job import Job
from scripts.stored.problems import Run, read_runs

SETTLING_SHARE = 0.1
SYSTEM_LENGTHS = 2  # The system's exponents are averaged over so many times the loop's length.


def main(job: Job) -> None:
    """Each seed's model runs on from its training samples for as long as the whole true series."""
    system, count = systems.load(job.settings), job.settings[climate.Climate].exponents
    assert isinstance(system, Map)
    with job.read("ridge") as file:
        chosen = storage.get(file, "chosen").tolist() if "chosen" in file else None
    truth, results = _of_system(system, count), []
    for index, run in enumerate(read_runs(job)):
        point = flatten(json.loads(chosen[index])) if chosen else {}
        model = Model.fit(run.problem, job.settings.at(point), run.seed)
        results.append(_of_model(model, run, system.samples()[0], truth))
    job.write_by_seed(results)


def _of_system(system: Map, count: int) -> Array:
    step, samples = system.step(), system.own.steps()
    stride = round((samples[-1] - samples[0]) / (len(samples) - 1))

    def sample_later(states: Array) -> Array:
        for _ in range(stride):
            states = step(states)
        return states

    start = iterate(step, system.start(), samples[:1])[0]
    steps, settling = SYSTEM_LENGTHS * len(samples), round(SETTLING_SHARE * len(samples))
    found = climate.lyapunov_spectrum(sample_later, start, count, steps, settling)
    return found / (stride * system.dt)


def _of_model(model: Model, run: Run, train: int, truth: Array) -> dict[str, Variable]:
    series, position = run.series, model.read(run.series[:train])
    loop = model.roll_out(position, len(series)).predictions[0]
    # Components 0 and 1 are often alike, as x and y of Lorenz-63 are.
    shown = [0, min(2, series.shape[1] - 1)]
    results = {
        "distribution_distance": Variable(climate.distribution_distance(loop, series)),
        "spectrum_distance": Variable(climate.spectrum_distance(loop, series)),
        "sample_time": Variable([np.diff(run.time).mean()], ("one",), "model time"),
    }
    for name, values in {"loop": loop, "true": series}.items():
        for axis, component in zip("xy", shown, strict=True):
            results[f"{name}_{axis}"] = Variable(values[:, component].astype("f4"), ("sample",))
    if not (dynamics := LoopMap(model, position)).is_smooth:
        return results
    settling = round(SETTLING_SHARE * len(series))
    found = climate.lyapunov_spectrum(
        dynamics, dynamics.start, len(truth), len(series) - settling, settling
    )
    # A loop with fewer dimensions than exponents lacks the last ones: it contracts them at once.
    found = np.pad(found, (0, len(truth) - len(found)), constant_values=-np.inf)
    found = np.where(np.isnan(found), np.inf, found / np.diff(run.time).mean())
    named = {f"exponent_{k}": value for k, value in enumerate(found[:NAMED_EXPONENTS], 1)}
    named["lyapunov_error"] = np.abs(found - truth).mean()
    results |= {name: Variable(value, (), "1/model time") for name, value in named.items()}
    both = {"loop_exponents": found, "true_exponents": truth}
    return results | {name: Variable(v, ("exponent",), "1/model time") for name, v in both.items()}
