from matplotlib.figure import Figure

from qrcflow.core.settings import Settings
from qrcflow.io import storage
from qrcflow.report.plots.paper import swe_pod
from qrcflow.tasks.systems.swe.basin import Basin
from scripts.job import Job
from scripts.stored.problems import read_pod


def draw(job: Job) -> Figure:
    with job.read("trajectory") as run:
        basin, middle = Settings(storage.settings_of(run))[Basin], len(run["time"]) // 2
        hours = run["time"][middle] / 3600
        return swe_pod.draw(basin, run["fields"][0, middle], hours, read_pod(job))
