"""The whole config: the settings of the library, and the keys that only the workflow reads."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, get_type_hints

from annotated_types import Ge, Le

import qrcflow
from planning.comparison_settings import Compare
from planning.dataset_settings import Column, Dataset, File
from qrcflow import metrics
from qrcflow.core.settings import (
    LONGEST_CHAIN,
    Distinct,
    ModuleOf,
    NonNegative,
    Positive,
    Section,
)
from qrcflow.core.validation import ImportPath, Name, Named, Tree, text_like, tree_of
from qrcflow.io.reading_options import allowed_values
from qrcflow.models import schema
from qrcflow.report.layout import FigureLayout, TableLayout
from qrcflow.report.stats.cautions import CHECKS

DEFAULT_VARIANT = "default"
PACKAGE = Path(qrcflow.__file__).parent

FolderName = text_like(r"(?!\.\.?$)[^/{}]+", "a name without '/' or braces")


@dataclass(frozen=True)
class General(Section):
    KEY = ""

    variant: Name = DEFAULT_VARIANT
    """The variant that `paper`, `studies` and `verdict` build."""
    memory_limit_gb: Positive | None = None
    """Larger jobs are refused. Null is this machine's memory."""
    cache_limit_gb: NonNegative = 2.0
    """Disk for results that are no longer current, kept in case they are wanted again."""
    data: File | None = None
    """A file for `forecast` or `compare`. The forecast's results are named after it."""
    reservoir: ImportPath | Name | None = None
    """What `compare` judges: your own, or a model's name. `forecast` scores your own too."""


@dataclass(frozen=True)
class StudyEntry:
    """An entry of `studies`."""

    task: str
    models: Sequence[str]
    metrics: Sequence[str]
    sizes: Sequence[int] | None = None
    set: dict[str, Any] = field(default_factory=dict)
    sweep: dict[str, list[Any] | None] = field(default_factory=dict)
    compare: dict[str, list[str] | None] = field(default_factory=dict)
    plot: str = "metrics"
    accept: Sequence[str] | None = None
    labels: dict[str, str | None] = field(default_factory=dict)
    figure: dict[str, Any] = field(default_factory=dict)
    table: dict[str, Any] = field(default_factory=dict)


@cache
def reading_options() -> Tree:
    return {"path": File, "columns": Distinct[Column] | Column | None} | allowed_values()


@cache
def config_tree() -> Tree:
    overrides = schema.overrides()
    plots = ModuleOf(str(PACKAGE / "report" / "plots" / "studies")).names()
    metric: Any = Literal[tuple(metrics.files())]
    check: Any = Literal[tuple(CHECKS)]
    name: Any = Name
    study = {
        "task": name,
        "models": Distinct[name],
        "metrics": Distinct[metric],
        "sizes": Distinct[Annotated[int, Ge(1), Le(LONGEST_CHAIN)]] | None,
        "set": overrides,
        "sweep": schema.grid(),
        "compare": Named(Distinct[name], removable=True),
        "plot": Literal[tuple(plots)],
        "accept": Sequence[check] | None,
        "labels": Named(str | None, str),
        "figure": get_type_hints(FigureLayout, include_extras=True),
        "table": get_type_hints(TableLayout),
    }
    variant = overrides | {
        "tasks": Named(overrides),
        "models": Named(overrides),
        "studies": Named(study, removable=True),
    }
    dataset = reading_options() | tree_of([Dataset])["dataset"]
    dataset |= {"features": (File | None, reading_options()), "settings": Named(Any)}
    return (
        variant
        | tree_of([General])
        | {"compare": tree_of([Compare])["compare"] | {"search": Named(Any)}}
        | {"variants": Named(variant), "dataset": dataset}
        | {"datasets": Named(dataset, FolderName, removable=True)}
    )
