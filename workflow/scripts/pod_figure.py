from qrcflow.io import storage
from qrcflow.report.plots.paper.swe_pod import draw
from qrcflow.report.plots.style import save
from qrcflow.tasks.systems.swe.basin import Basin
from scripts.job import Job
from scripts.pod import read_pod


def main(job: Job) -> None:
    with job.read(0) as run, job.read(1) as modes:
        basin, middle = Basin.from_settings(storage.settings_of(run)), len(run["time"]) // 2
        figure = draw(basin, run["fields"][0, middle], run["time"][middle] / 3600, read_pod(modes))
    save(figure, job.outputs[0])
