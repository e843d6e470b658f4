from importlib import import_module

from qrcflow.report.plots.finishing import finish
from qrcflow.report.plots.style import save
from scripts.job import Job
from scripts.stored.studies import read_studies


def main(job: Job) -> None:
    if "illustration" in job.values:
        figure = import_module(job.values["illustration"]).draw(job)
    else:
        studies = read_studies(job)
        figure = import_module(job.values["plot"]).draw(*studies)
        finish(figure, studies, is_own="figure" in job.values)
    save(figure, job.outputs[0])
