"""Read whole studies, for tables, figures and pages."""

import json

from qrcflow.core.settings import Settings
from qrcflow.io import storage
from qrcflow.report.layout import FigureLayout, TableLayout
from qrcflow.report.stats.study import Cell, Study
from scripts.job import Job
from scripts.stored.tables import get_table, hashable


def read_studies(job: Job) -> list[Study]:
    studies = []
    for index in range(job.count("scores")):
        with job.read("scores", index) as scores, job.read("statistics", index) as statistics:
            settings = storage.settings_of(scores)
            groups = [scores[f"cells/{k}"] for k in range(len(scores["cells"]))]
            cells = [
                Cell(
                    {key: hashable(v) for key, v in json.loads(group.attrs["labels"]).items()},
                    Settings(storage.settings_of(group)),
                    {name: storage.get(group, name) for name in group},
                    json.loads(group.attrs.get("cautions", "[]")),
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
                    settings.get("references", {}),
                    [{k: hashable(v) for k, v in n.items()} for n in settings.get("notes", [])],
                    job.values.get("labels", {}),
                    FigureLayout(**job.values.get("figure", {})),
                    TableLayout(**job.values.get("table", {})),
                )
            )
    return studies
