"""Metrics for many qubits, where κ rounds to 1 and the kernel concentrates."""

from functools import partial

from qrcflow.metrics import Metric

_of_kernel = partial(Metric, better=None, stage="concentration")

METRICS = [
    # It measures the size of the features, so neither end of it wins.
    Metric("kappa_excess", "κ − 1", better=None, stage="conditioning"),
    _of_kernel("kernel_overlap", "median overlap of two samples"),
    _of_kernel("narrow_span", "span for an overlap of ½", units="rad"),
    _of_kernel("shots_to_resolve", "shots to tell two samples apart"),
    _of_kernel("narrow_shots_to_resolve", "shots to tell two samples apart, at the narrow span"),
]
