"""How well a long closed loop keeps the system's climate. The rule `climate` stores these."""

from functools import partial

from qrcflow.metrics import Metric

NAMED_EXPONENTS = 3
_of_climate = partial(Metric, stage="climate")

METRICS = [
    _of_climate("distribution_distance", "distance between the distributions"),
    _of_climate("spectrum_distance", "distance between the power spectra"),
    _of_climate("lyapunov_error", "mean error of the Lyapunov exponents", units="1/model time"),
    *(
        _of_climate(
            f"exponent_{k}", f"Lyapunov exponent {k} of the loop", better=None, logarithmic=False
        )
        for k in range(1, NAMED_EXPONENTS + 1)
    ),
]
