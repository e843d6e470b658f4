from qrcflow.core.types import Variable
from qrcflow.tasks.gridded import load_gridded
from qrcflow.tasks.pod import Pod
from scripts.job import Job


def main(job: Job) -> None:
    system = load_gridded(job.settings)
    fit = job.settings[system.pod_fit]
    count = system.samples()[0] if fit.pod_source == "training" else None
    with job.read("trajectory") as file:
        snapshots, units = file["fields"][0, :count], file["fields"].attrs["units"]
    pod = Pod.fit(snapshots, fit.pod_modes, fit.mode_signs or ())
    job.write(
        {
            "scale": Variable(pod.scale, ("field", "x", "y"), units),
            "mean": Variable(pod.mean, ("field", "x", "y")),
            "modes": Variable(pod.modes, ("mode", "field", "x", "y")),
            "singular_values": Variable(pod.singular_values, ("mode",)),
        }
    )
