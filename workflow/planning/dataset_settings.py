"""The keys of an entry of `datasets`, apart from the reader's options."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Ge, Le, Len, MinLen

from qrcflow.core.settings import Count, Distinct, Fraction, Section
from qrcflow.core.validation import Described, ImportPath, Name
from qrcflow.models.forecaster.series_tuning import MOST_MODES, TRAIN

File = Annotated[str, MinLen(1), Described("the path of a file")]
Column = Annotated[str | int | float, Described("a column's name")]
Pair = Annotated[list[float | None], Len(2, 2)]
Bounds = Annotated[
    Pair | dict[str, Pair] | None,
    Described("[lowest, highest], with null for no bound, or column → such a pair"),
]


@dataclass(frozen=True)
class Dataset(Section):
    """What holds for each of `datasets`, unless its entry says otherwise."""

    KEY = "dataset"

    train: Annotated[int, Ge(2)] | Fraction = TRAIN
    """The first rows, as a count or a share. The rest are the test."""
    horizon: Annotated[int, Ge(1), Le(10**6)] = 100
    """Steps to forecast past the end."""
    models: Distinct[Name] = ("qrc", "esn", "linear", "analogues", "persistence")
    """Entries of `models` to score."""
    model: Name | None = None
    """The one that forecasts. Null is the one that leads the backtest."""
    exog: Distinct[Column] | Column | None = None
    """Columns that are known in advance. Their rows past the series' end drive the forecast."""
    groups: str | None = None
    """The column whose labels tell separate runs of one system apart."""
    bounds: Bounds = None
    """The possible values, such as [0, null] for "never negative"."""
    collection: bool = False
    """Take each column as a series by itself, and rank the models across the series."""
    parts: Count = 8
    """Jobs that share the series of a collection."""
    features: File | None = None
    """A file of features that were measured elsewhere, scored as the model `measured`."""
    reservoir: ImportPath | None = None
    """Your own, scored as the model `custom`."""
    level: Fraction | None = None
    """The share of values that the band should hold. Null leaves it to `Forecaster`."""
    budget: Count | None = None
    """Settings that each model may try. Null leaves it to `Forecaster`."""
    tuning_horizon: Count | None = None
    """Steps of the closed loops that judge the settings. Null follows `horizon`."""
    members: Count | None = None
    """The size of each model's committee. Null leaves it to `Forecaster`."""
    modes: Annotated[int, Ge(1), Le(MOST_MODES)] | None = None
    """POD modes to keep. Null leaves it to `Forecaster`."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Dotted key → a value, or a list to choose from."""
