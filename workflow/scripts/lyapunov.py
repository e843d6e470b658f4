from qrcflow.core.types import Variable
from qrcflow.diagnostics.lyapunov import largest_exponent
from qrcflow.tasks import systems
from qrcflow.tasks.ode import Flow
from scripts.job import Job


def main(job: Job) -> None:
    settings, flow = job.settings, systems.load(job.settings)
    assert isinstance(flow, Flow)
    exponents = largest_exponent(
        flow.tendency(settings),
        flow.start(settings["size"]),
        settings[flow.name]["dt"],
        settings["lyapunov"]["duration"],
        settings["seeds"],
    )
    flow.require_stable(exponents, settings)
    job.write_by_seed([{"lyapunov": Variable(value, (), "1/model time")} for value in exponents])
