"""Read whole studies, for tables, figures and pages."""

import json

from qrcflow.io import storage
from qrcflow.report.stats.study import Cell, Study
from scripts.job import Job
from scripts.stored_tables import get_table, hashable


def read_studies(job: Job) -> list[Study]:
    """The job's inputs are each study's scores followed by its statistics."""
    studies = []
    for index in range(0, job.input_count, 2):
        with job.read(index) as scores, job.read(index + 1) as statistics:
            settings = storage.settings_of(scores)
            groups = [scores[f"cells/{k}"] for k in range(len(scores["cells"]))]
            cells = [
                Cell(
                    {key: hashable(v) for key, v in json.loads(group.attrs["labels"]).items()},
                    storage.settings_of(group),
                    {name: storage.get(group, name) for name in group},
                )
                for group in groups
            ]
            studies.append(
                Study(
                    settings["study"],
                    settings["swept"],
                    get_table(scores, "scores"),
                    get_table(statistics, "summary"),
                    get_table(statistics, "comparisons"),
                    cells,
                )
            )
    return studies
