from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.io import storage
from qrcflow.models.forecaster.custom import takes_seed
from qrcflow.models.forecaster.design import Design
from qrcflow.models.forecaster.model import Model
from qrcflow.models.forecaster.reduction import Reduction, nmse_weights
from qrcflow.models.forecaster.scoring import score
from scripts.data.stored import import_reservoir, read_all, read_series
from scripts.job import Job


def main(job: Job) -> None:
    """Each seed draws its own reservoir, with the settings that the first seed chose."""
    settings, data, chosen = job.settings, read_series(job), read_all(job, 1)["chosen"]
    split, custom = data.split(settings["train"]), import_reservoir(settings)
    reduction = Reduction.fit(data.values[:split], data.groups, chosen["modes"])
    series = reduction.project(data.values[:split])
    weights = nmse_weights(data.values[split:], data.groups)
    is_random = takes_seed(custom) if custom else "circuit.qubits" in chosen["settings"]
    seeds = settings["seeds"] if is_random else settings["seeds"][:1]
    results, progress = [], Progress(len(seeds), "seeds")
    for seed in seeds:
        design = Design(settings["model"], seed, chosen["settings"], custom)
        model = Model.fit(design, reduction, series)
        results.append(score(model, data.values[split - 1 :], weights, settings["horizon"]))
        progress.advance()
    results *= len(settings["seeds"]) // len(seeds)
    with job.read(1) as tuning, job.create() as file:
        for name in tuning:
            tuning.copy(name, file)
        storage.put(file, {"seed": Variable(settings["seeds"], ("seed",))})
        for name, (_, axes, _) in results[0].items():
            stacked = [result[name].values for result in results]
            storage.put(file, {name: Variable(stacked, ("seed", *axes))})
