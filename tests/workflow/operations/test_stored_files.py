"""Files that earlier code wrote (see store_files.py) can still be read, and mean the same."""

import json
import re
import shutil
from importlib import import_module
from pathlib import Path

import h5py
import numpy as np
import pytest
from store_files import STORED

from harness import ROOT
from qrcflow import Forecaster
from qrcflow.io import storage
from qrcflow.models import schema
from scripts.job import Job

VERSIONS = [STORED / str(version) for version in range(1, storage.FORMAT_VERSION + 1)]
JOBS = {
    f"{folder.name}/{name}": job
    for folder in VERSIONS
    for name, job in json.loads((folder / "jobs.json").read_text()).items()
}
DECIMAL = re.compile(r"-?\d+\.\d+(?:e[-+]?\d+)?")
# Format 1 has these from a weaker diagnostic, and κ of users' data at an α that no readout used.
SKILLS = ["skill_over_blind", "skill_over_persistence", "degrees_of_freedom", "informative"]
CORRECTED = {("diagnostics", key) for key in SKILLS}
CORRECTED |= {("data.measured", key) for key in [*SKILLS, "kappa", "intervals", "verdict"]}
# In every format so far, the band did not hold its level.
BAND = {("data.forecast", key) for key in ("lower", "upper", "coverage", "about")}
# In every format so far, these intervals are a bootstrap's, which could contradict their p.
RESAMPLED = {
    f"comparisons/{name}_{end}" for name in ("difference", "ratio") for end in ("low", "high")
}
TOLERANCE = 1e-4  # of an array's largest value: qsim is single precision, and CPUs differ


def attributes(path):
    with storage.read(path) as file:
        return dict(file.attrs)


def variables(path):
    with storage.read(path) as file:
        names = []
        file.visit(names.append)
        return {
            name: (storage.get(file, name), [axis.label for axis in item.dims], item.attrs["units"])
            for name in names
            if isinstance(item := file[name], h5py.Dataset)
        }


def assert_same(found, wanted, name):
    if wanted.dtype.kind == "f":
        scale = np.abs(wanted[np.isfinite(wanted)]).max(initial=0)
        np.testing.assert_allclose(found, wanted, 0, TOLERANCE * scale, err_msg=name)
    elif wanted.dtype.kind in "OU":
        # JSON text holds numbers too.
        texts = [" ".join(np.ravel(values)) for values in (found, wanted)]
        assert DECIMAL.sub("", texts[0]) == DECIMAL.sub("", texts[1])
        assert_same(*(np.array(DECIMAL.findall(text), float) for text in texts), name)
    else:
        np.testing.assert_array_equal(found, wanted, err_msg=name)


def input_name(reader, path):
    """What the rule of the job `reader` calls this input."""
    if reader == "scores":
        return "results"
    if path.stem in ("features", "yours"):
        return path.stem
    kind = attributes(path)["kind"].removeprefix("data.")
    renamed = {"forecaster": "model", "projection": "series"}
    return (
        renamed.get(kind, kind)
        if kind != "trajectory" or reader in ("pod", "projection")
        else "series"
    )


def test_every_kind_of_file_is_stored():
    scripts = ROOT / "workflow/scripts"
    writers = {
        ".".join(path.relative_to(scripts).with_suffix("").parts)
        for path in scripts.rglob("*.py")
        if "job.write" in path.read_text() or "job.create" in path.read_text()
    }
    kinds = {attributes(path)["kind"] for path in VERSIONS[-1].rglob("*.h5")}
    assert kinds == writers | {"forecaster"}


@pytest.mark.parametrize("name", [name for name in JOBS if not name.endswith("model.h5")])
def test_a_job_on_stored_inputs_makes_its_stored_output(name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / name.partition("/")[0], tmp_path / "stored"))
    outputs = list(map(Path, JOBS[name]["outputs"]))
    stored = attributes(outputs[0])
    outputs[0].unlink()
    inputs = {}
    for path in map(Path, JOBS[name]["inputs"]):
        inputs.setdefault(input_name(stored["kind"], path), []).append(path)
    settings = json.loads(stored["settings"])
    if stored["kind"] in ("data.tuning", "data.evaluation"):
        settings = {"kind": settings["model"]} | settings
    recipe = stored | {
        "settings": settings,
        "unused": schema.defaults(),  # for the settings that came later
        "input_fingerprints": {
            name: [attributes(path)["fingerprint"] for path in paths]
            for name, paths in inputs.items()
        },
    }
    import_module(f"scripts.{stored['kind']}").main(Job(stored["kind"], inputs, outputs, recipe))

    found = variables(outputs[0])
    for key, (values, *labels) in variables(STORED / name).items():
        assert list(found[key][1:]) == labels
        # A better search may choose otherwise. The jobs downstream read what this one chose.
        # Times differ from run to run.
        is_corrected = stored["format_version"] == 1 and (stored["kind"], key) in CORRECTED
        is_corrected |= key in RESAMPLED or (stored["kind"], key) in BAND
        may_differ = stored["kind"].endswith(("tuning", "collection_part", "record", "timing"))
        if not ((may_differ and key != "case") or is_corrected):
            assert_same(found[key][0], values, key)


@pytest.mark.parametrize("folder", VERSIONS)
def test_a_stored_model_forecasts_as_it_did(folder):
    wanted = variables(folder / "results/data/wave/forecast.h5")["forecast"][0]
    found = Forecaster.load(folder / "results/data/wave/model.h5").forecast(len(wanted))
    assert_same(np.asarray(found).reshape(wanted.shape), wanted, "forecast")
