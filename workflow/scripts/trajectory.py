from qrcflow.tasks import systems
from scripts.job import Job


def main(job: Job) -> None:
    job.write(systems.load(job.settings).simulate())
