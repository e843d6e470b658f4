from qrcflow.io import storage
from qrcflow.report.tables.formats import csv_text
from scripts.data.stored import read_results
from scripts.data.summary import summary
from scripts.data.tuning import DIAGNOSTICS
from scripts.job import Job

BY_SEED = ("nmse", "rollout_nmse", "valid_steps", "diverged")
OF_BAND = ("coverage", "interval_score", "quantile_score")
OF_FIRST_SEED = ("validation_nmse", *DIAGNOSTICS, *OF_BAND)


def main(job: Job) -> None:
    data, forecast, models = read_results(job)
    rows = []
    for name, found in models.items():
        if name == forecast["about"]["model"]:
            found = found | {key: forecast[key].mean() for key in OF_BAND}
        seeds = found["seed"].tolist()
        for run, seed in enumerate(seeds if found.get("is_random", True) else seeds[:1]):
            values = {metric: found[metric][run] for metric in BY_SEED if metric in found}
            values |= {
                metric: found[metric] for metric in OF_FIRST_SEED if metric in found and not run
            }
            rows += [
                {"model": name, "seed": seed, "metric": metric, "value": float(value)}
                for metric, value in values.items()
            ]
    storage.write_text(job.outputs[0], csv_text(rows))
    lines = [
        f"{job.values['name']} ({data.about['path']})",
        *data.notes,
        *summary(len(data.values), forecast, models),
        f"Files: {job.outputs[0].parent}/ has forecast.csv, backtest.csv, scores.csv and model.h5, "
        f"and {job.values['figures']}/ the figures.",
    ]
    storage.write_text(job.outputs[1], "\n  ".join(lines) + "\n")
