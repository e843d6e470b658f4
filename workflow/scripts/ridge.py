from qrcflow.models.evaluation import evaluate
from qrcflow.readouts.linear.treatment import sees_only_inner_products
from scripts.job import Job
from scripts.stored_features import read_features
from scripts.stored_problems import problems


def main(job: Job) -> None:
    settings = job.settings
    # A closed loop makes new features, which the readout must take as they are.
    reducible = not settings["forecast"]["closed_loop"] and sees_only_inner_products(
        settings["readout"]
    )
    with job.read(0) as file:
        results = [
            evaluate(problem, read_features(file, run, reducible), settings, seed)
            for run, (seed, problem) in enumerate(problems(job, series_input=1))
        ]
    job.write_by_seed(results)
