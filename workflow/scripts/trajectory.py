import numpy as np

from qrcflow.core.types import Variable
from qrcflow.io import storage
from qrcflow.tasks import systems
from scripts.job import Job, Result, stack


def main(job: Job) -> None:
    if "seeds" not in job.values or not job.earlier_files:
        variables = systems.load(job.settings).simulate()
    else:
        variables = _with_earlier_runs(job)
    job.write(dict(sorted(variables.items())))


def _with_earlier_runs(job: Job) -> Result:
    """Only the new seeds are simulated. What all runs share, such as the time, is kept."""
    new = job.new_seeds
    fresh = systems.load(job.settings.at({"seeds": new})).simulate() if new else {}

    def fresh_run(index: int) -> Result:
        return {
            name: Variable(np.asarray(values)[index], axes[1:], units)
            for name, (values, axes, units) in fresh.items()
            if axes[:1] == ("run",)
        }

    runs = [job.earlier(seed) or fresh_run(new.index(seed)) for seed in job.settings.seeds]
    path, _ = next(iter(job.earlier_files.values()))
    with storage.read(path) as file:
        shared = {name: storage.variable(file, name) for name in file if name not in runs[0]}
    return shared | stack(runs, "run")
