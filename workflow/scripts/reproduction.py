import csv
from pathlib import Path

from qrcflow.core.types import Row
from qrcflow.io import storage
from qrcflow.report.pages import memory_reproduction
from qrcflow.report.pages.reproduction import SECTIONS, page
from scripts.job import Job
from scripts.stored.studies import read_studies

REFERENCE = Path(__file__).parents[1] / "reference"
TYPES = {"size": int, "model": str, "seed": int, "metric": str, "value": float}


def read_reference(study: str) -> list[Row]:
    with (REFERENCE / f"{study}.csv").open() as file:
        return [
            {key: TYPES[key](text) for key, text in row.items()} for row in csv.DictReader(file)
        ]


def main(job: Job) -> None:
    """The inputs are the same studies for each variant in turn, and then other papers' studies."""
    studies, names = read_studies(job), job.values["variants"]
    each = (len(studies) - len(job.values["other_papers"])) // len(names)
    variants = {
        name: {study.name: study for study in studies[k * each : (k + 1) * each]}
        for k, name in enumerate(names)
    }
    others = {study.name: study for study in studies[len(names) * each :]}
    reference = {study: read_reference(study) for study in SECTIONS}
    memory = memory_reproduction.sections(read_reference("memory"), others)
    storage.write_text(job.outputs[0], f"{page(reference, variants)}\n{memory}")
