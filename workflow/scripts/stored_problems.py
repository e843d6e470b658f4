"""Read a cell's forecasting problem, one seed at a time."""

from collections.abc import Iterator

from qrcflow.core.progress import Progress
from qrcflow.io import storage
from qrcflow.models.forecasting import Physics, Problem
from qrcflow.tasks import systems
from qrcflow.tasks.pod import Pod
from scripts.job import Job
from scripts.pod import read_pod
from scripts.stored_series import read_series


def problems(job: Job, series_input: int) -> Iterator[tuple[int, Problem]]:
    """Each seed with its problem. A POD file after the series brings in the physical model."""
    settings, system = job.settings, systems.load(job.settings)
    pod: Pod | None = None
    if job.input_count > series_input + 1:
        with job.read(series_input + 1) as file:
            pod = read_pod(file).truncated(settings["size"])
        core = system.core(settings)
    progress = Progress(len(settings["seeds"]), "seeds")
    with job.read(series_input) as file:
        time = storage.get(file, "time")
        for run, seed in enumerate(settings["seeds"]):
            series, physics = read_series(file, run, settings["size"]), None
            core_forecasts = file["core"][run, :, : settings["size"]] if "core" in file else None
            if pod is not None:
                truncated = settings[settings["system"]]["correction"] == "truncated"
                physics = Physics(core, pod, file["last_training_field"][run], truncated)
            yield seed, Problem(series, time, system.samples(settings)[0], core_forecasts, physics)
            progress.advance()
