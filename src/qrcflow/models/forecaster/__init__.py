"""A user's series as a problem: scale and reduce it, tune a model, and restore its units.

Only `estimator`, `layout` and `saving` import scikit-learn and pandas, so jobs start quickly.
"""
