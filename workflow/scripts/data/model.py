from dataclasses import replace

from qrcflow.core.checks import row_count
from qrcflow.core.types import Point
from qrcflow.models import catalogue
from qrcflow.models.catalogue.choices import as_choices
from qrcflow.models.catalogue.definition import Definition
from qrcflow.models.forecaster import saving
from qrcflow.models.forecaster.estimator import Forecaster
from qrcflow.report.stats.dataset import best_models
from scripts.data.stored import by_model, definition, read_series
from scripts.job import Job


def main(job: Job) -> None:
    """Train the model that leads the backtest on every row, with its settings as they were chosen.

    The test rows are its holdout, so the band rests on errors that no search has seen.
    """
    data, tunings = read_series(job), by_model(job, "tunings")
    # There is no leader if the test rows are constant, and no contest for a lone model.
    leaders = best_models(by_model(job, "evaluations"), "rollout_nmse")
    best = tunings[(leaders or sorted(tunings, key=lambda m: tunings[m]["validation_cost"]))[0]]
    model = definition(best["settings"])
    parameters = {
        "model": replace(model, is_tuned=True),
        "seed": best["settings"]["seed"],
        "settings": as_choices(best["chosen"]["settings"]),
        "modes": best["chosen"]["modes"],
        "holdout": len(data.values) - row_count("train", job.values["train"], len(data.values)),
        "bounds": best["settings"].get("bounds"),
        "horizon": best["chosen"].get("horizon"),
        "outliers": "keep",  # The reader has named them.
    }
    forecaster = Forecaster(**parameters)
    forecaster.fit(data.frame(), exog=data.exog(), groups=data.run_labels())
    parameters["model"] = _library_name(model, forecaster.settings_)
    saving.write(job.outputs[0], parameters, forecaster.fitted_, **job.labels)


def _library_name(model: Definition, chosen: Point) -> str:
    """The name that, with the chosen settings, gives this model if the file's user fits it again.

    The config may have a model that the library lacks, or knows as another. Then it is the kind.
    """
    if not isinstance(model.kind, str):
        return model.name
    known = Definition.of_entry(model.name, catalogue.entries("models").get(model.name, {}))
    is_same = known.kind == model.kind and known.space.keys() <= chosen.keys()
    return model.name if is_same and model.name in catalogue.entries("models") else model.kind
