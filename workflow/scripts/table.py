from qrcflow.io import storage
from qrcflow.report.tables.formats import csv_text, latex_tables, markdown_tables
from qrcflow.report.tables.studies import tables
from qrcflow.report.tables.study_numbers import numbers
from scripts.job import Job
from scripts.stored.studies import read_studies


def main(job: Job) -> None:
    (study,) = read_studies(job)
    text = tables(study)
    forms = {
        ".md": markdown_tables(text),
        ".tex": latex_tables(text),
        ".csv": csv_text(numbers(study)),
    }
    for path in job.outputs:
        storage.write_text(path, forms[path.suffix])
