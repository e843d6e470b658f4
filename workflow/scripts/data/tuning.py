import json

from qrcflow.core.types import Variable
from qrcflow.diagnostics.diagnosis import Diagnosis
from qrcflow.models.forecaster.scoring import diagnose_design
from qrcflow.models.forecaster.tuning import tune
from scripts.data.stored import import_reservoir, read_series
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
    settings, data = job.settings, read_series(job)
    split = data.split(settings["train"])
    design, reduction, error, trials = tune(
        data.values[:split],
        data.groups,
        import_reservoir(settings) or settings["model"],
        *(settings[key] for key in ("seed", "budget", "settings", "modes")),
    )
    chosen = {"settings": design.point, "modes": reduction.count, "kept": reduction.kept}
    results = {
        "chosen": Variable(json.dumps(chosen | {"trials": trials}), (), "JSON"),
        "validation_nmse": Variable(error),
    }
    if design.name != "persistence":
        results |= stored(diagnose_design(design, reduction.project(data.values), split))
    job.write(results)


def stored(diagnosis: Diagnosis) -> dict[str, Variable]:
    return {name: Variable(float(getattr(diagnosis, name))) for name in DIAGNOSTICS} | {
        "spectrum": Variable(diagnosis.spectrum, ("direction",)),
        "intervals": Variable(json.dumps(diagnosis.intervals), (), "JSON"),
        "verdict": Variable(diagnosis.verdict),
    }
