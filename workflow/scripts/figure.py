from importlib import import_module

from qrcflow.report.plots.style import save
from scripts.job import Job
from scripts.stored_studies import read_studies


def main(job: Job) -> None:
    save(import_module(job.settings["plot"]).draw(*read_studies(job)), job.outputs[0])
