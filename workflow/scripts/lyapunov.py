from qrcflow.core.types import Variable
from qrcflow.diagnostics.lyapunov import Lyapunov, largest_exponent
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map
from scripts.job import Job


def main(job: Job) -> None:
    system, duration = systems.load(job.settings), job.settings[Lyapunov].duration
    assert isinstance(system, Map)
    results = {}
    if seeds := job.new_seeds:
        exponents = largest_exponent(system.step(), system.start(), system.dt, duration, seeds)
        for seed, value in zip(seeds, system.require_stable(exponents), strict=True):
            results[seed] = {"lyapunov": Variable(value, (), "1/model time")}
    job.write_by_seed([job.earlier(seed) or results[seed] for seed in job.settings.seeds])
