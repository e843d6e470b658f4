from qrcflow.io import storage
from qrcflow.report.tables.formats import csv_text, latex_text, markdown_text
from qrcflow.report.tables.studies import table
from scripts.job import Job
from scripts.stored.studies import read_studies


def main(job: Job) -> None:
    numbers, text = table(*read_studies(job))
    forms = {".md": markdown_text(text), ".tex": latex_text(text), ".csv": csv_text(numbers)}
    for path in job.outputs:
        storage.write_text(path, forms[path.suffix])
