"""The keys of the target `compare`."""

from dataclasses import dataclass, field
from typing import Any, Literal

from qrcflow.core.settings import Count, Distinct, Section
from qrcflow.core.validation import Name


@dataclass(frozen=True)
class Compare(Section):
    KEY = "compare"

    tasks: Distinct[Name] = ("memory", "narma", "lorenz63", "mackey_glass")
    """What the models compete on, without `data`. `equations.flow` or `map` changes the default."""
    target: str | None = None
    """The column of `data` to predict from the others. Null forecasts the next row."""
    kind: Literal["classification", "regression"] | None = None
    """Null takes a target of words for classes, and one of numbers for measurements."""
    independent: bool | None = None
    """Whether the rows have no order. Null is true for classes without times or `groups`."""
    sequences: bool = False
    """Whether each of the `groups` is one sequence, with a single target."""
    budget: Count | None = None
    """Settings that each model may try. Null leaves it to `dataset.budget`, or to `compare`."""
    search: dict[str, Any] = field(default_factory=dict)
    """A keyword of your reservoir, or a dotted setting → a value, or a list to choose from."""
