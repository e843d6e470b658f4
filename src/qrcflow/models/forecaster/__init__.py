"""A user's series as a problem: scale and reduce it, tune a model, and restore its units.

`estimator` checks the user's tables and turns them into `Runs` of plain arrays. `series_tuning`,
`series_model`, `scoring` and `band` work on those, without pandas, so that jobs start quickly.
"""
