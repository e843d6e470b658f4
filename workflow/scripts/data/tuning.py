import json

from qrcflow import readouts
from qrcflow.core.types import Variable
from qrcflow.diagnostics.diagnosis import Diagnosis
from qrcflow.models.forecaster.scoring import diagnose_model
from qrcflow.models.forecaster.series_model import tune_series
from scripts.data.stored import definition, read_series
from scripts.job import Job

DIAGNOSTICS = (
    "kappa",
    "effective_rank",
    "degrees_of_freedom",
    "skill_over_blind",
    "skill_over_persistence",
    "informative",
)


def main(job: Job) -> None:
    """The choice sees the training rows alone. The diagnosis, made after it, sees the test too."""
    settings, data, model = job.values, read_series(job), definition(job.values)
    split, seed = data.split(settings["train"]), settings["seed"]
    tuned, reduction = tune_series(
        data.values[:split], data.groups, model, seed, settings["budget"], settings["modes"]
    )
    chosen = {"settings": tuned.point, "modes": reduction.count, "kept": reduction.kept}
    results = {
        "chosen": Variable(json.dumps(chosen | {"trials": tuned.trials}), (), "JSON"),
        "validation_nmse": Variable(tuned.error),
    }
    if readouts.has_penalty(best := model.at(tuned.point)):
        results |= stored(diagnose_model(best, seed, reduction.project(data.values), split))
    job.write(results)


def stored(diagnosis: Diagnosis) -> dict[str, Variable]:
    return {name: Variable(float(getattr(diagnosis, name))) for name in DIAGNOSTICS} | {
        "spectrum": Variable(diagnosis.spectrum, ("direction",)),
        "intervals": Variable(json.dumps(diagnosis.intervals), (), "JSON"),
        "verdict": Variable(diagnosis.verdict),
    }
