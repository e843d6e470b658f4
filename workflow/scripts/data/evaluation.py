from qrcflow.core.progress import Progress
from qrcflow.core.types import Variable
from qrcflow.io import storage
from qrcflow.metrics import errors, score
from qrcflow.models.forecaster.committee import KEY, around
from qrcflow.models.forecaster.reduction import Reduction
from qrcflow.models.forecaster.scoring import predict_series
from qrcflow.models.forecaster.series_model import SeriesModel
from qrcflow.reservoirs.custom import takes
from scripts.data.stored import definition, read_all, read_series
from scripts.job import Job, stack

WITHOUT_RANDOMNESS = ("identity", "polynomial", "blind")
METRICS = ("nmse", "rollout_nmse", "valid_steps", "diverged")


def main(job: Job) -> None:
    """Each seed draws its own reservoir, with the settings that the first seed chose."""
    settings, data, chosen = job.values, read_series(job), read_all(job, "tuning")["chosen"]
    (train, test), model = data.split(settings["train"]), definition(settings)
    point = {key: value for key, value in chosen["settings"].items() if key != KEY}
    committee = around(point, chosen["settings"].get(KEY))
    reduction = Reduction.fit(train, data.groups, chosen["modes"], data.bounds(settings))
    is_ours = isinstance(model.kind, str)
    is_random = model.kind not in WITHOUT_RANDOMNESS if is_ours else takes(model.kind, "seed")
    is_random |= bool(point.get("inputs.history"))
    is_random |= point.get("readout.kind") == "mlp" or point.get("readout.shuffle", False)
    seeds = settings["seeds"] if is_random else settings["seeds"][:1]
    results, progress = [], Progress(len(seeds), "seeds")
    for seed in seeds:
        if earlier := job.earlier(seed):
            results.append({name: earlier[name] for name in (*METRICS, "lead_nmse")})
            continue
        fitted = SeriesModel.fit(model, committee, seed, train, data.groups, reduction)
        found = predict_series(fitted, train, test, data.groups, settings["horizon"])
        scores = score(found, [each for each in errors.METRICS if each.name in METRICS])
        by_lead = {"lead_nmse": Variable(errors.lead_nmse(found), ("lead",))}
        results.append({name: Variable(value) for name, value in scores.items()} | by_lead)
        progress.advance()
    results *= len(settings["seeds"]) // len(seeds)
    with job.read("tuning") as tuning, job.create() as file:
        for name in tuning:
            tuning.copy(name, file)
        storage.put(file, {"seed": Variable(settings["seeds"], ("seed",))})
        storage.put(file, stack(results, "seed"))
