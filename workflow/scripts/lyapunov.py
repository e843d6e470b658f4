from qrcflow.core.types import Variable
from qrcflow.diagnostics.lyapunov import Lyapunov, largest_exponent
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map
from scripts.job import Job


def main(job: Job) -> None:
    system, duration = systems.load(job.settings), job.settings[Lyapunov].duration
    assert isinstance(system, Map)
    exponents = {}
    if seeds := job.new_seeds:  # They are integrated together, which is quicker.
        found = largest_exponent(system.step(), system.start(), system.dt, duration, seeds)
        exponents = dict(zip(seeds, system.require_stable(found), strict=True))
    job.write_by_seed(lambda _, seed: {"lyapunov": Variable(exponents[seed], (), "1/model time")})
