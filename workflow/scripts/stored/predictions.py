"""A model's predictions in HDF5, with the usual errors beside them."""

import h5py
import numpy as np

from qrcflow.core.types import Variable
from qrcflow.metrics import Predictions, errors, score


def as_variables(found: Predictions) -> dict[str, Variable]:
    scores = score(found, errors.METRICS)
    variables = {
        m.name: Variable(scores[m.name], (), m.units) for m in errors.METRICS if m.name in scores
    }
    variables |= {
        "truth": Variable(found.truth, ("sample", "component")),
        "teacher_forced": Variable(found.teacher_forced, ("sample", "component")),
        "scale": Variable(found.scale, ("component",)),
        "skip": Variable(found.skip),
    }
    if not len(found.starts):
        return variables
    loops = Variable(found.closed_loop, ("start", "lead", "component"))
    if len(found.starts) == 1:
        loops = Variable(found.closed_loop[0], loops.axes[1:])
    return variables | {
        "closed_loop": loops,
        "starts": Variable(found.starts, ("start",)),
        "elapsed": Variable(found.elapsed, ("lead",), "the series' time unit"),
        "lead_mse": Variable(errors.lead_mse(found), ("lead",)),
    }


def read_predictions(file: h5py.File, run: int) -> Predictions:
    truth = file["truth"][run]
    starts, elapsed = (
        file[n][run] if n in file else np.empty(0, int) for n in ("starts", "elapsed")
    )
    loops = file["closed_loop"][run] if len(starts) else np.empty(0)
    return Predictions(
        truth=truth,
        teacher_forced=file["teacher_forced"][run],
        closed_loop=loops.reshape(len(starts), len(elapsed), truth.shape[1]),
        starts=starts,
        held_back=np.zeros(len(starts), bool),
        elapsed=elapsed,
        scale=file["scale"][run],
        groups=np.arange(truth.shape[1]),
        skip=int(file["skip"][run]),
    )
