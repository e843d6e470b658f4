import warnings

import pandas as pd

from qrcflow.models.forecaster.inputs.layout import decode_index
from qrcflow.report.plots.data import backtest, diagnostics, errors, forecast
from qrcflow.report.plots.style import save
from scripts.data.stored import read_results
from scripts.job import Job


def main(job: Job) -> None:
    data, found, models = read_results(job)
    frame, index = data.frame(), decode_index(found["about"]["index"], found["time"])
    frame.attrs |= {key: data.about[key] for key in ("units", "time_unit")}
    columns = list(frame.columns[data.leading_columns()])
    parts = [
        pd.DataFrame(found[key], index, frame.columns) for key in ("forecast", "lower", "upper")
    ]
    figures = {
        "forecast": forecast.draw(frame.iloc[-data.runs.lengths[-1] :], columns, parts, found),
        "backtest": backtest.draw(frame, columns, found),
        "errors": errors.draw(models, found),
        "diagnostics": diagnostics.draw(models),
    }
    # A name in a script that the font lacks is still right in every other output.
    warnings.filterwarnings("ignore", "Glyph .* missing")
    for path in job.outputs:
        save(figures[path.stem], path)
