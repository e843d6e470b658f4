from dataclasses import fields

import h5py

from qrcflow.core.types import Variable
from qrcflow.io import storage
from qrcflow.tasks.pod import Pod
from scripts.job import Job


def main(job: Job) -> None:
    section = job.settings[job.settings["system"]]
    with job.read(0) as file:
        snapshots, units = file["fields"][0], file["fields"].attrs["units"]
    pod = Pod.fit(snapshots, section["pod_modes"], section["mode_signs"] or ())
    job.write(
        {
            "scale": Variable(pod.scale, ("field", "x", "y"), units),
            "mean": Variable(pod.mean, ("field", "x", "y")),
            "modes": Variable(pod.modes, ("mode", "field", "x", "y")),
            "singular_values": Variable(pod.singular_values, ("mode",)),
        }
    )


def read_pod(file: h5py.File) -> Pod:
    return Pod(*(storage.get(file, field.name) for field in fields(Pod)))
