"""What a reservoir can compute, whatever the task. The jobs of their stages store them."""

from functools import partial

from qrcflow.metrics import Metric

# Metric → the shots at which it counts the resolved eigentasks.
RESOLVED = {f"resolved_1e{power}": 10**power for power in range(3, 9)}

_higher = partial(Metric, better="higher", logarithmic=False)

METRICS = [
    _higher("total_capacity", "information processing capacity", stage="capacity"),
    _higher("linear_capacity", "linear capacity", stage="capacity"),
    _higher("nonlinear_capacity", "nonlinear capacity", stage="capacity"),
    _higher("feature_rank", "rank of the centred features", stage="capacity", better=None),
    _higher("features_used", "eigentasks without shot noise", stage="eigentasks"),
    *(
        _higher(name, f"eigentasks resolved by {shots:,} shots", stage="eigentasks")
        for name, shots in RESOLVED.items()
    ),
    _higher("echo_state", "share of seeds whose states converge", stage="echo_state", better=None),
    Metric("echo_distance", "distance left between two states", stage="echo_state", better=None),
]
