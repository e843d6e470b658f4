import json
import logging
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from qrcflow.core.checks import require_finite
from qrcflow.core.types import Variable
from qrcflow.errors import QrcflowError
from qrcflow.io.readers.series import read_labelled, read_ragged, read_runs, read_series
from qrcflow.models.forecaster.inputs.layout import column_groups, encode_index
from scripts.job import Job


def main(job: Job) -> None:
    options, extra = dict(job.values), {}
    path, exog, groups = options["path"], options.pop("exog", []), options.pop("groups", None)
    is_collection = options.pop("collection", False)
    if exog and (chosen := options.get("columns")) is not None:
        chosen = chosen if isinstance(chosen, list) else [chosen]
        options["columns"] = [*chosen, *(name for name in exog if name not in chosen)]
    if target := options.pop("target", None):
        frame, texts = read_labelled(labels=[target, *([groups] if groups else [])], **options)
        extra = {
            name: Variable(list(texts[column]), ("sample",))
            for name, column in (("target", target), ("labels", groups))
            if column
        }
    elif groups:
        frame, labels = read_runs(groups=groups, **options)
        extra["lengths"] = Variable(np.bincount(pd.factorize(labels)[0]), ("run",))
    else:
        frame = (read_ragged if exog or is_collection else read_series)(**options)
    about = dict(frame.attrs)
    if exog:
        frame, known, future = _apart(frame, exog, path)
        about["exog"] = list(known.columns)
        about["notes"] = [*about["notes"], f"Known in advance: {', '.join(about['exog'])}."]
        extra["known"] = Variable(known.to_numpy(), ("sample", "input"), "as in the file")
        extra["future"] = Variable(future.to_numpy(), ("lead", "input"), "as in the file")
    for note in about["notes"]:
        logging.getLogger("qrcflow").info("%s", note)
    values, columns = frame.to_numpy(), list(frame.columns)
    # The series of a collection may start late and end early.
    require_finite(
        np.where(np.isnan(values), 0, values) if is_collection else values, path, columns
    )
    index, times = encode_index(frame.index)
    about |= {"path": path, "columns": columns, "index": index}
    about["grid"] = {name: asdict(grid) for name, grid in about.get("grid", {}).items()}
    job.write(
        {
            "values": Variable(values, ("sample", "column"), "as in the file"),
            "groups": Variable(column_groups(frame), ("column",)),
            "time": Variable(times, ("sample",), index["dtype"]),
            "notes": Variable(about.pop("notes"), ("note",)),
            "about": Variable(json.dumps(about), (), "JSON"),
        }
        | extra
    )


def _apart(frame: pd.DataFrame, exog: list[Any], path: str) -> tuple[pd.DataFrame, ...]:
    """The series, their known inputs, and the known inputs past the series' end."""
    names = {str(name).casefold(): name for name in frame.columns}
    if absent := [name for name in exog if name not in frame and str(name).casefold() not in names]:
        raise QrcflowError(
            f"{path}: `exog` names {absent[0]!r}, which is no column of numbers that vary. "
            f"Those are: {', '.join(map(str, frame.columns[:20]))}."
        )
    known = frame[[name if name in frame else names[str(name).casefold()] for name in exog]]
    series = frame.drop(columns=known.columns)
    if not len(rows := np.flatnonzero(series.notna().any(axis=1))):
        raise QrcflowError(f"{path}: `exog` names every column, so none is left to forecast.")
    span = slice(rows[0], rows[-1] + 1)
    require_finite(known.iloc[span].to_numpy(), path, list(known.columns))
    return series.iloc[span], known.iloc[span], known.iloc[span.stop :].dropna()
