"""The backtest of the model that forecasts, with a band that the test rows did not set."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qrcflow.core.types import Variable
from qrcflow.models.forecaster.backtest import Attempt, attempts, band_scores
from qrcflow.models.forecaster.band import Calibration, held_out_loops
from qrcflow.models.forecaster.inputs.origins import backtest_table
from qrcflow.models.forecaster.loops import Loops, even_origins
from qrcflow.models.forecaster.saving import Fitted
from qrcflow.models.forecaster.series_tuning import TRAIN
from scripts.data.stored import Series

MOST_TABLE_ROWS, FEWEST_COLUMNS = 200_000, 4


def backtest(
    data: Series, fitted: Fitted, horizon: int, level: float
) -> tuple[dict[str, Variable], pd.DataFrame]:
    """What to store, and the table. Both hold the first columns of a wide file; scores hold all."""
    model, test = fitted.early, fitted.held
    pairs = zip(data.runs.each(), model.series.lengths, strict=True)
    train = data.runs.joined([run.rows(slice(length)) for run, length in pairs])
    loops = Loops.run(model, train, test, *even_origins(test, horizon))
    before, held = train.split(round(TRAIN * len(train.values)))
    errors = held_out_loops(model.trained_on(before, data.groups), before, held, loops.leads, level)
    calibration = Calibration.of(errors, before, loops.leads, level)

    count = max(FEWEST_COLUMNS, MOST_TABLE_ROWS // (len(loops.first) * loops.leads))
    columns, kept = data.leading_columns()[:count], []

    def keeping_some_columns() -> Iterator[Attempt]:
        for attempt in attempts(loops, train, calibration):
            kept.append(Attempt(*(part[:, columns] for part in attempt)))
            yield attempt

    scores = band_scores(keeping_some_columns(), train, model.reduction.scale, level)
    test_starts = np.cumsum(data.runs.lengths) - test.lengths
    origins = test_starts[loops.run_of] + loops.given - 1
    names = [data.about["columns"][column] for column in columns]
    table = backtest_table(kept, data.frame().index[origins], names)
    if len(test.lengths) > 1:
        table.insert(0, "run", loops.run_of.repeat(loops.leads * len(columns)))
    return {
        "origin": Variable(origins, ("origin",), "row"),
        "backtest": Variable(
            np.array(kept), ("origin", "part", "lead", "column"), "as in the file"
        ),
        "coverage": Variable(scores.coverage, ("lead",)),
        "interval_score": Variable(scores.interval_score, (), "as in the file"),
        "quantile_score": Variable(scores.quantile_score, (), "as in the file"),
    }, table
