import numpy as np

from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.tasks.gridded import load_gridded
from scripts.job import Job
from scripts.stored.problems import read_pod

SNAPSHOTS_AT_ONCE = 16


def main(job: Job) -> None:
    system = load_gridded(job.settings)
    core, (train, total), pod = system.core(), system.samples(), read_pod(job)
    with job.read("trajectory") as file:
        runs = file["fields"]
        series, forecasts = np.empty((2, len(runs), total, len(pod.modes)))
        progress = Progress(len(job.new_seeds) * total, "snapshots")
        for run, seed in enumerate(job.settings.seeds):
            if earlier := job.earlier(seed):
                series[run], forecasts[run] = earlier["series"].values, earlier["core"].values
                continue
            for first in range(0, total, SNAPSHOTS_AT_ONCE):
                part = np.s_[run, first : first + SNAPSHOTS_AT_ONCE]
                fields = runs[part].astype(float)
                series[part], forecasts[part] = pod.project(fields), pod.project(core(fields))
                progress.advance(len(fields))
        job.write(
            {
                "series": Variable(series, ("run", "sample", "mode")),
                "core": Variable(forecasts, ("run", "sample", "mode")),
                "last_training_field": Variable(
                    runs[:, train - 1], ("run", "field", "x", "y"), runs.attrs["units"]
                ),
                "time": Variable(file["time"][()], ("sample",), file["time"].attrs["units"]),
            }
        )
