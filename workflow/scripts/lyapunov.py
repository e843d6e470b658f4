from qrcflow.core.types import Variable
from qrcflow.diagnostics.lyapunov import Lyapunov, largest_exponent
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map
from scripts.job import Job


def main(job: Job) -> None:
    system, duration = systems.load(job.settings), job.settings[Lyapunov].duration
    assert isinstance(system, Map)
    exponents = largest_exponent(
        system.step(), system.start(), system.dt, duration, job.settings.seeds
    )
    system.require_stable(exponents)
    job.write_by_seed([{"lyapunov": Variable(value, (), "1/model time")} for value in exponents])
