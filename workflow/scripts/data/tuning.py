import json

from qrcflow import readouts
from qrcflow.core.types import Nested, Variable
from qrcflow.diagnostics.diagnosis import Diagnosis
from qrcflow.errors import QrcflowError
from qrcflow.models.forecaster.committee import as_settings
from qrcflow.models.forecaster.scoring import diagnose_model
from qrcflow.models.forecaster.series_tuning import tune_series
from scripts.data.stored import definition, read_series, wishes
from scripts.job import Job

DIAGNOSTICS = (
    "kappa",
    "effective_rank",
    "degrees_of_freedom",
    "skill_over_blind",
    "skill_over_persistence",
    "skill_over_linear",
    "informative",
)


def main(job: Job) -> None:
    """The choice sees the training rows alone. The diagnosis, made after it, sees the test too."""
    settings, data, model = job.values, read_series(job), definition(job.values)
    train, test = data.split(settings["train"])
    tuned, reduction = tune_series(
        train, data.groups, data.bounds(settings), model, wishes(settings, train)
    )
    chosen: Nested = {"settings": as_settings(tuned.committee), "modes": reduction.count}
    chosen |= {"kept": reduction.kept, "trials": tuned.trials, "horizon": tuned.horizon}
    results = {
        "chosen": Variable(json.dumps(chosen), (), "JSON"),
        "validation_nmse": Variable(tuned.error),
        "validation_cost": Variable(tuned.cost),
    }
    if readouts.has_penalty(best := model.at(tuned.committee.one_step[0])):
        try:
            results |= stored(diagnose_model(best, settings["seed"], reduction, train, test))
        except QrcflowError as error:  # Many short runs can train a model, but it reads only one.
            note = f"No diagnosis of {model.name} on the longest run. {error}"
            results["notes"] = Variable([note], ("note",))
    job.write(results)


def stored(diagnosis: Diagnosis) -> dict[str, Variable]:
    return {name: Variable(float(getattr(diagnosis, name))) for name in DIAGNOSTICS} | {
        "spectrum": Variable(diagnosis.spectrum, ("direction",)),
        "intervals": Variable(json.dumps(diagnosis.intervals), (), "JSON"),
        "verdict": Variable(diagnosis.verdict),
    }
