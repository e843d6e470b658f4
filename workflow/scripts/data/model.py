from qrcflow.models.forecaster import saving
from qrcflow.models.forecaster.estimator import Forecaster
from scripts.data.stored import import_reservoir, read_all, read_series
from scripts.job import Job


def main(job: Job) -> None:
    """Train the model that validated best on every row, with its settings as they were chosen.

    The test rows are its holdout, so the band rests on errors that no choice has seen.
    """
    data = read_series(job)
    tunings = [read_all(job, index) for index in range(1, job.input_count)]
    best = min(tunings, key=lambda tuning: tuning["validation_nmse"])
    parameters = {
        "model": best["settings"]["model"],
        "seed": best["settings"]["seed"],
        "settings": best["chosen"]["settings"],
        "modes": best["chosen"]["modes"],
        "holdout": len(data.values) - data.split(job.settings["train"]),
    }
    own = {"model": custom} if (custom := import_reservoir(job.settings)) else {}
    fitted = Forecaster(**parameters | own).fit(data.frame()).fitted_
    labels = {key: job.recipe[key] for key in ("fingerprint", "code_digest")}
    saving.write(job.outputs[0], parameters, fitted, **labels)
