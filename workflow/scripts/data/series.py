import json
import logging
from dataclasses import asdict

from qrcflow.core.checks import require_finite
from qrcflow.core.types import Variable
from qrcflow.io.readers import read_series
from qrcflow.models.forecaster.layout import column_groups, encode_index
from scripts.job import Job


def main(job: Job) -> None:
    frame = read_series(**job.values)
    for note in frame.attrs["notes"]:
        logging.getLogger("qrcflow").info("%s", note)
    values, columns = frame.to_numpy(), list(frame.columns)
    require_finite(values, job.values["path"], columns)
    index, times = encode_index(frame.index)
    about = frame.attrs | {"path": job.values["path"], "columns": columns, "index": index}
    about["grid"] = {name: asdict(grid) for name, grid in about.get("grid", {}).items()}
    job.write(
        {
            "values": Variable(values, ("sample", "column"), "as in the file"),
            "groups": Variable(column_groups(frame), ("column",)),
            "time": Variable(times, ("sample",), index["dtype"]),
            "notes": Variable(about.pop("notes"), ("note",)),
            "about": Variable(json.dumps(about), (), "JSON"),
        }
    )
