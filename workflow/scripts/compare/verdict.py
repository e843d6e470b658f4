from qrcflow.comparison.case import About
from qrcflow.comparison.contestants import YOURS
from qrcflow.comparison.record import Record
from qrcflow.comparison.result import FILES, Comparison
from qrcflow.comparison.standings import Standings
from qrcflow.io import storage
from scripts.data.stored import read_all
from scripts.job import Job


def main(job: Job) -> None:
    cases: dict[str, Standings] = {}
    for index in range(job.count("models")):
        found = read_all(job, "models", index)
        about, record = About(**found["case"]), Record(**found["record"])
        standings = cases.setdefault(about.name, Standings(about, {}, {}))
        (standings.entrants if record.name == YOURS else standings.rivals)[record.name] = record
    comparison = Comparison(list(cases.values()), job.values["seeds"], job.values["budget"])
    comparison.save(folder := job.outputs[0].parent)
    notes = read_all(job, "series")["notes"].tolist() if job.count("series") else []
    lines = [*notes, comparison.verdict, f"\nFiles: {folder}/ has {', '.join(FILES)}.\n"]
    storage.write_text(folder / "summary.txt", "\n".join(lines))
