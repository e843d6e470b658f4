"""Forecast anyone's series: reduce it, delay it, run a reservoir, and read out the next row.

Only `estimator` and `layout` import scikit-learn and pandas, so the workflow's jobs start quickly.
"""
