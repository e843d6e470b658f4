"""The rows that a reservoir needs to forget its first state, which travel on to the scores."""

from qrcflow.core.types import Variable
from scripts.job import Job, Result

SETTLING = "settling_rows"


def settling_of_features(job: Job, seed: int) -> Result:
    """Nothing for a reservoir without memory, or for a file of an older release."""
    with job.read("features") as file:
        if SETTLING not in file:
            return {}
        return {SETTLING: Variable(file[SETTLING][job.settings.seeds.index(seed)])}
