import json

from qrcflow.core.settings import overlay
from qrcflow.core.types import Row, Variable
from qrcflow.diagnostics.conditioning import condition_number
from qrcflow.io import storage
from qrcflow.models.metrics import CURVES
from qrcflow.report.tables.formats import csv_text
from scripts.job import Job
from scripts.stored_tables import put_table


def main(job: Job) -> None:
    settings, rows = job.settings, list[Row]()
    with job.create() as output:
        for index, source in enumerate(settings["sources"]):
            labels = {key: source["labels"][key] for key in [*settings["swept"], "size", "model"]}
            cell = output.create_group(f"cells/{index}")
            with job.read(source["input"]) as file:
                used = overlay(storage.settings_of(file), source.get("settings", {}))
                cell.attrs.update(labels=json.dumps(labels), settings=json.dumps(used))
                for name, axis in CURVES.items():
                    if name in file:
                        storage.put(cell, {name: Variable(file[name][()], ("seed", axis))})
                values = {name: file[name][()] for name in settings["metrics"] if name in file}
                if file.attrs["kind"] == "conditioning":
                    extremes = file["singular_values"][()]
                    values["kappa"] = condition_number(extremes, used["readout"]["alpha"])
                rows += [
                    labels | {"seed": int(seed), "metric": name, "value": float(by_seed[run])}
                    for run, seed in enumerate(file["seed"][()])
                    for name, by_seed in values.items()
                ]
        put_table(output, "scores", rows)
    storage.write_text(job.outputs[1], csv_text(rows))
