import json
import logging

import h5py
import numpy as np

from qrcflow.core.nested import overlay
from qrcflow.core.settings import Settings
from qrcflow.core.types import Array, Nested, Row, Variable
from qrcflow.diagnostics.conditioning import condition_excess, condition_number
from qrcflow.io import storage
from qrcflow.metrics import CURVES, metric_named, score
from qrcflow.metrics.benchmarks import capacities, summed_capacity
from qrcflow.report.stats.cautions import by_check, findings
from qrcflow.report.stats.summary import group
from qrcflow.report.tables.formats import csv_text
from qrcflow.tasks.systems import SystemChoice
from scripts.job import Job
from scripts.stored.cautions import cautions_of
from scripts.stored.predictions import read_predictions
from scripts.stored.tables import put_table


def main(job: Job) -> None:
    study, rows = job.values, list[Row]()
    cautions = list[Row]()
    with job.create() as output:
        for index, source in enumerate(study["sources"]):
            labels = {key: source["labels"][key] for key in [*study["swept"], "size", "model"]}
            cell = output.create_group(f"cells/{index}")
            with job.read("results", source["input"]) as file:
                used = overlay(storage.settings_of(file), source.get("settings", {}))
                cell.attrs.update(labels=json.dumps(labels), settings=json.dumps(used))
                for name, axis in CURVES.items():
                    if name in file:
                        storage.put(cell, {name: Variable(file[name][()], ("seed", axis))})
                storage.put(cell, _by_row(file, study["metrics"]))
                seeds = file["seed"][()].tolist()
                values = [_values(file, run, study["metrics"]) for run in range(len(seeds))]
                if file.attrs["kind"] == "conditioning":
                    alphas = _alphas(job, source, len(seeds))
                    storage.put(cell, {"alpha": Variable(alphas, ("seed",))})
                    values = _kappas(file["singular_values"][()], alphas, study["metrics"])
                settings, scored = Settings(used), list(values[0])
                storage.put(cell, _by_delay(file, settings, scored))
                found = [
                    caution | {"accepted": caution["check"] in study.get("accept", ())}
                    for caution in cautions_of(file, cell, settings, scored)
                ]
            cell.attrs["cautions"] = json.dumps(found)
            cautions += [each | {"cell": labels} for each in found if not each["accepted"]]
            rows += [
                labels | {"seed": seed, "metric": name, "value": value}
                for seed, by_name in zip(seeds, values, strict=True)
                for name, value in by_name.items()
            ]
        put_table(output, "scores", rows)
    storage.write_text(job.outputs[1], csv_text(rows))
    _warn_of_idle_sweeps(rows, study["swept"])
    _warn_of(cautions, rows, study)


def _values(file: h5py.File, run: int, names: list[str]) -> dict[str, float]:
    """A metric that the cell's job did not store is computed from its predictions."""
    found = {name: float(file[name][run]) for name in names if name in file}
    missing = [each for each in map(metric_named, names) if each.compute and each.name not in found]
    if missing and "truth" in file:
        found |= score(read_predictions(file, run), missing)
    return {name: found[name] for name in names if name in found}


def _by_row(file: h5py.File, names: list[str]) -> dict[str, Variable]:
    """The parts of each score, if all seeds share their test rows."""
    if "truth" not in file or np.ptp(file["truth"][()], axis=0).any():
        return {}
    runs = [read_predictions(file, run) for run in range(len(file["truth"]))]
    return {
        metric.by_row_name: Variable(list(map(metric.by_row, runs)), ("seed", "row"))
        for metric in map(metric_named, names)
        if score(runs[0], [metric])
    }


def _by_delay(file: h5py.File, settings: Settings, names: list[str]) -> dict[str, Variable]:
    """The terms of a capacity, where the task's targets are its delays."""
    is_summed = any(metric_named(name).compute is summed_capacity for name in names)
    if not (is_summed and settings[SystemChoice].system in ("memory", "parity")):
        return {}
    terms = [capacities(read_predictions(file, run)) for run in range(len(file["truth"]))]
    return {"capacity_by_target": Variable(terms, ("seed", "delay"))}


def _kappas(extremes: Array, alphas: Array, names: list[str]) -> list[dict[str, float]]:
    formulas = {"kappa": condition_number, "kappa_excess": condition_excess}
    return [
        {name: float(formulas[name](*of_seed)) for name in names if name in formulas}
        for of_seed in zip(extremes, alphas, strict=True)
    ]


def _alphas(job: Job, source: Nested, seeds: int) -> Array:
    """The α that each seed's readout used."""
    if "alpha_input" not in source:
        return np.full(seeds, source["settings"]["readout"]["alpha"])
    with job.read("results", source["alpha_input"]) as file:
        return file["alpha"][()]


def _warn_of(cautions: list[Row], rows: list[Row], study: Nested) -> None:
    varied = [key for key in ["size", *study["swept"]] if len({str(r[key]) for r in rows}) > 1]
    for check, found in by_check(cautions):
        details = " ".join(findings(found, varied))
        logging.getLogger("qrcflow").warning(
            "Warning: in studies.%s, %s. %s", study["study"], check.words, details
        )


def _warn_of_idle_sweeps(rows: list[Row], swept: list[str]) -> None:
    """The planner knows which keys are read. Only the scores show that one made no difference."""
    rows = [{key: str(value) for key, value in row.items()} for row in rows]
    for column in swept:
        alike = group(rows, [key for key in rows[0] if key not in (column, "value")]).values()
        if max(map(len, alike)) > 1 and all(len(group(each, ["value"])) == 1 for each in alike):
            logging.getLogger("qrcflow").warning(
                "Warning: the sweep of %s changed no score.", column
            )
