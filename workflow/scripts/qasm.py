from qrcflow.io import storage
from qrcflow.reservoirs import qrc
from qrcflow.tasks import systems
from scripts.job import Job
from scripts.stored_series import read_series


def main(job: Job) -> None:
    settings, seed = job.settings, job.settings["seed"]
    with job.read(0) as file:
        series = read_series(file, settings["seeds"].index(seed), settings["size"])
    reservoir = qrc.build(settings, series[: systems.load(settings).samples(settings)[0]], seed)
    storage.write_text(job.outputs[0], reservoir.quantum.to_qasm(reservoir.angles(series[:1])[0]))
