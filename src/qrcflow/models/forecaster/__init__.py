"""A user's series as a problem: scale and reduce it, tune a model, and restore its units.

`estimator` turns the user's tables into `Runs` of plain arrays, through `inputs`. `series_tuning`,
`series_model`, `loops`, `scoring`, `band` and `backtest` work on those, without pandas, so that
jobs start quickly.
"""
