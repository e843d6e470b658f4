from qrcflow.io import storage
from qrcflow.report.pages.verdict import page
from scripts.job import Job
from scripts.stored.studies import read_studies


def main(job: Job) -> None:
    studies = {study.name: study for study in read_studies(job)}
    figures = {name: f"../../{path}" for name, path in job.values["figures"].items()}
    picture = f"../../{job.values['picture']}"
    storage.write_text(job.outputs[0], page(job.values["variant"], studies, figures, picture))
