"""A study's `labels`, `figure` and `table`, checked. Only its figure and table jobs read them."""

from collections.abc import Sequence

from planning.study import StudyPlan
from qrcflow.core.types import Nested
from qrcflow.errors import QrcflowError
from qrcflow.metrics import SYSTEM_MODEL, metric_named
from qrcflow.report.layout import DELAY, METRIC, MODEL, SIZE

OF_THE_PLOT_METRICS = ("x", "colour", "panels", "log_x", "log_y")


def figure_settings(study: StudyPlan) -> Nested:
    place, entry = f"studies.{study.name}.figure", study.entry
    own = {key: value for key, value in entry.figure.items() if value is not None}
    if entry.plot != "metrics" and (keys := [key for key in OF_THE_PLOT_METRICS if key in own]):
        raise QrcflowError(
            f"Config key {place}.{keys[0]} cannot rearrange the plot `{entry.plot}`. "
            f"Set studies.{study.name}.plot to metrics."
        )
    for key, more in ("x", [DELAY] if _has_delays(study) else []), ("colour", []):
        if key in own:
            own[key] = _column(study, f"{place}.{key}", own[key], more)
    if "panels" in own:
        names = [own["panels"]] if isinstance(own["panels"], str) else own["panels"]
        panels = (_column(study, f"{place}.panels", name, [METRIC]) for name in names)
        own["panels"] = [name for name in panels if name != METRIC]  # Each metric has its own.
    used = [*(own[key] for key in ("x", "colour") if key in own), *own.get("panels", ())]
    if twice := [name for name in used if used.count(name) > 1]:
        raise QrcflowError(f"Config key {place} names {twice[0]} twice. It can have one place.")
    return {"figure": own} | label_settings(study)


def table_settings(study: StudyPlan) -> Nested:
    own = {key: value for key, value in study.entry.table.items() if value is not None}
    if "columns" in own:
        key = f"studies.{study.name}.table.columns"
        own["columns"] = _column(study, key, own["columns"], [METRIC])
    return {"table": own} | label_settings(study)


def label_settings(study: StudyPlan) -> Nested:
    entry = study.entry
    values = [v for values in entry.sweep.values() for v in values or () if isinstance(v, str)]
    more = [DELAY, METRIC, SYSTEM_MODEL, *entry.models, *entry.metrics, *values]
    labels = {
        _column(study, f"studies.{study.name}.labels", name, more): text
        for name, text in entry.labels.items()
        if text is not None
    }
    for names in entry.models, entry.metrics, *entry.sweep.values():
        words = [labels[name] for name in names or () if isinstance(name, str) and name in labels]
        if twice := [text for text in words if words.count(text) > 1]:
            raise QrcflowError(
                f"Config key studies.{study.name}.labels has '{twice[0]}' twice, for two things "
                "that a reader must tell apart."
            )
    return {"labels": labels}


def _has_delays(study: StudyPlan) -> bool:
    return any(
        name in ("memory_capacity", "parity_capacity") or metric_named(name).stage == "capacity"
        for name in study.entry.metrics
    )


def _column(study: StudyPlan, key: str, name: str, more: Sequence[str]) -> str:
    """A swept key may be given whole, or as its column."""
    known = [*study.columns.values(), SIZE, MODEL, *more]
    if (name := study.columns.get(name, name)) not in known:
        listed = ", ".join(dict.fromkeys(known))
        raise QrcflowError(f"Config key {key} names '{name}'; this study has {listed}.")
    return name
