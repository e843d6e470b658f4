from qrcflow.io import storage
from qrcflow.report.stats.summary import compare, summarize
from scripts.job import Job
from scripts.stored.tables import get_table, put_table


def main(job: Job) -> None:
    with job.read("scores") as file:
        scores, swept = get_table(file, "scores"), storage.settings_of(file)["swept"]
    with job.create() as file:
        put_table(file, "summary", summarize(scores, swept))
        put_table(file, "comparisons", compare(scores, swept, job.values["pairs"]))
