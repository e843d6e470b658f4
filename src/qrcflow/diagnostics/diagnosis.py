"""diagnose: the paper's condition number beside tests that the features' scale cannot fool."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qrcflow.core.checks import as_matrix, one_thread, real_number, row_count, whole_number
from qrcflow.core.types import Array
from qrcflow.diagnostics.assessment import Assessment, assess
from qrcflow.diagnostics.conditioning import condition_number, singular_extremes
from qrcflow.diagnostics.driving import features_from_start
from qrcflow.errors import QrcflowError
from qrcflow.reservoirs.custom import is_reservoir

FEWEST_TRAINING_ROWS, FEWEST_TEST_ROWS = 10, 4
# With fewer test rows than this, even perfect features often do not pass.
ENOUGH_TEST_ROWS = 15


@dataclass(frozen=True)
class Diagnosis:
    """What `diagnose` found. Only κ depends on the scale of the features.

    A skill is 1 − MSE / the MSE of a reference, on the test rows.

    Attributes
    ----------
    kappa
        The paper's cond(FᵀF + αI).
    spectrum
        The singular values of the centred training rows, over the largest.
    effective_rank, degrees_of_freedom
        The exponential of that spectrum's entropy, and Σ σ² / (σ² + α) at the validated α.
    skill_over_blind, skill_over_persistence, skill_over_linear
        Against the training mean, the previous target, and a tuned linear model of the inputs.
        The last is None without inputs.
    intervals
        The 95 % interval of each skill, by its name.
    informative
        Whether the features beat a blind reservoir, and not by a trend or a cycle alone.
    dimension_helps
        Whether they also beat the linear model. None without inputs.
    directions_needed
        The leading principal directions that keep 95 % of the skill: over the linear model if the
        dimension helps, and otherwise over blind. 0 if the features are not informative.
    verdict
        All this in a sentence, which starts with "passes", "fails" or "cannot tell".
    """

    kappa: float
    spectrum: Array = field(repr=False)
    effective_rank: float
    degrees_of_freedom: float
    skill_over_blind: float
    skill_over_persistence: float
    intervals: dict[str, tuple[float, float]]
    informative: bool
    verdict: str
    skill_over_linear: float | None = None
    dimension_helps: bool | None = None
    directions_needed: int = 0

    def __str__(self) -> str:
        lines = {
            "condition number κ": f"{self.kappa:.4g}  (depends on the features' scale)",
            "effective rank": f"{self.effective_rank:.3g} of {len(self.spectrum)} directions",
            "degrees of freedom": f"{self.degrees_of_freedom:.3g}",
        }
        for name, (low, high) in self.intervals.items():
            interval = f"(95 % interval {low:.3g} to {high:.3g})"
            lines[name.replace("_", " ")] = f"{getattr(self, name):.3g}  {interval}"
        if self.directions_needed:
            reference = "linear" if self.dimension_helps else "blind"
            lines["directions needed"] = f"{self.directions_needed}, for the skill over {reference}"
        lines["verdict"] = self.verdict
        return "\n".join(f"{name:<24}{text}" for name, text in lines.items())


@one_thread()
def diagnose(
    features: Any,
    targets: Any,
    *,
    inputs: Any = None,
    train: float = 0.7,
    window: int = 1,
    alpha: float = 1.0,
    seed: int = 0,
    persistence: float | None = None,
) -> Diagnosis:
    """Test whether features predict their targets, and whether their dimension helps.

    Parameters
    ----------
    features
        An array (T, d), whose row t goes with row t of the targets. Or a reservoir: a function
        from (T, K) to (T, d), an object with `run` and `reset`, a circuit as `CircuitReservoir`
        takes it, or a function or class that gives one of these.
    targets
        An array (T,) or (T, K). With a reservoir it is the series: the features of rows 0 … t
        must predict row t + 1.
    inputs
        The raw inputs behind an array of features, (T,) or (T, M), row for row. They are needed
        to tell whether the dimension helps. A reservoir's inputs are the series.
    train
        The first rows, as a share or a count, that fit the readout. The rest test it.
    window
        The rows of features that the readout sees.
    alpha
        The α of κ alone. The readout's own α is validated.
    seed
        Draws the bootstrap, and a function or class that has a `seed` parameter.
    persistence
        A constant forecast in place of the previous target. Pass 0 if the targets are changes.

    Returns
    -------
    Diagnosis

    Examples
    --------
    The logistic map is quadratic, so powers of x help and copies of x do not.

    >>> x = [0.3]
    >>> for _ in range(200):
    ...     x.append(3.9 * x[-1] * (1 - x[-1]))
    >>> diagnose(lambda x: x ** [1, 2, 3], x).dimension_helps
    True
    >>> diagnose(lambda x: x * [1, 2, 3], x).dimension_helps
    False
    """
    window, seed = whole_number("window", window, 1), whole_number("seed", seed, 0)
    alpha = real_number("alpha", alpha, 0, above=True)
    targets = as_matrix(targets, "`targets`")
    if is_reservoir(features) or isinstance(features, str):
        if inputs is not None:
            raise QrcflowError(
                "`inputs` goes with an array of features; a reservoir's inputs are the series. "
                "For other targets, run the reservoir on the inputs and pass its features."
            )
        _split(train, len(targets) - 1, window)
        features = features_from_start(features, [targets], seed)[0][:-1]
        targets, previous, inputs = targets[1:], targets[:-1], targets[:-1]
    else:
        features, previous = as_matrix(features, "`features`"), np.roll(targets, 1, axis=0)
        inputs = None if inputs is None else as_matrix(inputs, "`inputs`")
    for name, rows in (("features", features), ("inputs", inputs)):
        if rows is not None and len(rows) != len(targets):
            raise QrcflowError(
                f"`{name}` has {len(rows)} rows and `targets` {len(targets)}; row t of the one "
                "must go with row t of the other."
            )
    split = _split(train, len(targets), window)
    if persistence is not None:
        previous = np.full_like(targets, real_number("persistence", persistence))
    found = assess(features, targets, previous, inputs, split, window, seed)
    skills = {
        "skill_over_blind": found.over_blind,
        "skill_over_persistence": found.over_persistence,
        "skill_over_linear": found.over_linear,
    }
    return Diagnosis(
        kappa=float(condition_number(singular_extremes(features[:split], window), alpha)),
        spectrum=found.spectrum,
        effective_rank=found.effective_rank,
        degrees_of_freedom=found.degrees_of_freedom,
        skill_over_blind=found.over_blind.value,
        skill_over_persistence=found.over_persistence.value,
        intervals={name: (skill.low, skill.high) for name, skill in skills.items() if skill},
        informative=found.informative,
        verdict=_verdict(found, len(targets) - split),
        skill_over_linear=found.over_linear.value if found.over_linear else None,
        dimension_helps=found.dimension_helps,
        directions_needed=found.directions_needed,
    )


def _split(train: float, rows: int, window: int) -> int:
    split, fewest = row_count("train", train, rows), FEWEST_TRAINING_ROWS + window - 1
    if split < fewest or rows - split < FEWEST_TEST_ROWS:
        raise QrcflowError(
            f"Too few rows: `train` = {train} leaves {min(split, rows)} to train on and "
            f"{max(0, rows - split)} to test on, and {fewest} and {FEWEST_TEST_ROWS} are needed."
        )
    return split


def _verdict(found: Assessment, test_rows: int) -> str:
    if found.informative:
        if found.over_persistence.real:
            return f"passes: beats both a blind reservoir and persistence; {_dimension(found)}"
        return f"passes: beats a blind reservoir, but not persistence; {_dimension(found)}"
    if not found.over_blind.real and not found.beats_blind:
        return "fails: no better than a reservoir that ignores its input"
    if test_rows < ENOUGH_TEST_ROWS or not found.beats_blind:
        return f"cannot tell, because {test_rows} test rows are too few to rule out luck"
    return (
        "cannot tell, because the predictions match other stretches of the series as well as "
        "their own: a trend, a cycle or a slow drift could explain the skill"
    )


def _dimension(found: Assessment) -> str:
    if found.dimension_helps is None:
        return "pass `inputs` to learn whether the dimension helps"
    if found.dimension_helps:
        return "the dimension helps: it beats a tuned linear model of the inputs"
    if found.is_linear:
        return "the dimension does not help: the features are a linear map of the inputs"
    return "the dimension is not shown to help: no clear gain over a tuned linear model"
