"""The fold on which scikit-learn is scoring a model, in a search or a cross-validation.

scikit-learn gives `score` the test rows alone: not the rows of a gap before them, and by default
not their `exog`. It also turns an error there into a score of NaN. It has no interface to ask for
more, so this reads the arguments of its running job.
"""

import traceback
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import _safe_indexing

from qrcflow.core.types import Array
from qrcflow.models.forecaster.inputs.layout import Layout


class ScoredRows(NamedTuple):
    X: Any
    exog: Any
    gap: int  # the first rows, which only lead up to those that are scored


def completed(model: Any, layout: Layout, X: Any, exog: Any) -> ScoredRows:
    """X and `exog` with what scikit-learn left out of them. Outside its jobs, as they are."""
    if not (job := _job_of(model)):
        return ScoredRows(X, exog, 0)
    whole, train, test, known = job
    values = layout.values(X, "X")
    for rows in test, train:
        part = layout.values(_safe_indexing(whole, rows), "X")
        if part.shape == values.shape and np.allclose(part, values, 1e-10, 0):
            gap = np.arange(train[-1] + 1, rows[0])
            if exog is not None and not len(gap):
                break
            rows = np.r_[gap, rows]
            exog = exog if known is None else _safe_indexing(known, rows)
            return ScoredRows(_safe_indexing(whole, rows), exog, len(gap))
    return ScoredRows(X, exog, 0)


def _job_of(model: Any) -> tuple[Any, Array, Array, Any] | None:
    """All of X, the training and the test rows, and all of `exog`."""
    for frame, _ in traceback.walk_stack(None):
        if frame.f_globals.get("__name__") != "sklearn.utils.parallel":
            continue
        given, named = frame.f_locals.get("args", ()), frame.f_locals.get("kwargs", {})
        if len(given) < 2 or not {"train", "test"} <= named.keys():
            continue
        (estimator, X, *_), parameters = given, named.get("fit_params") or {}
        train, test = np.asarray(named["train"]), np.asarray(named["test"])
        if estimator is model:
            return X, train, test, parameters.get("exog")
        steps = getattr(estimator, "steps", None)
        if steps and steps[-1][1] is model:
            # The last step of a Pipeline sees X as the steps before it leave it.
            X = estimator[:-1].transform(X) if len(steps) > 1 else X
            return X, train, test, parameters.get(f"{steps[-1][0]}__exog")
    return None
