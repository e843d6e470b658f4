"""Axis labels and titles, from the settings that made a study."""

from typing import Any

from qrcflow.core.types import Row
from qrcflow.metrics import metric_named
from qrcflow.report.plots.style import model_style, model_styles
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.numbers import power_of_ten, setting
from qrcflow.reservoirs import Features, Qubits, qubit_count
from qrcflow.reservoirs.esn import Esn
from qrcflow.tasks import systems
from qrcflow.tasks.gridded import GriddedSystem
from qrcflow.tasks.observation import Observation

# For the swept columns whose name alone does not say enough.
SWEPT = {
    "snr": "signal-to-noise ratio (dB)",
    "depolarizing": "depolarising probability",
    "damping": "damping probability",
    "readout_error": "probability of a bit flip",
}
# Where "none" would say the opposite of what null means.
NULLS = {"snr": "∞", "variables": "all"}


def spell(value: Any) -> str:
    """As a tick label: 1000 becomes 10³."""
    if isinstance(value, int) and value >= 100 and str(value).rstrip("0") == "1":
        return power_of_ten(len(str(value)) - 1)
    return "none" if value is None else setting(value)


def model_label(study: Study, model: str) -> str:
    """Two models of a study that we call the same are told apart by their names."""
    label = model_style(model)["label"]
    twins = sum(model_style(other)["label"] == label for other in study.distinct("model"))
    return study.labels.get(model, f"{label} ({model})" if twins > 1 else label)


def model_looks(study: Study) -> dict[str, dict[str, Any]]:
    styles = model_styles(study.distinct("model"))
    return {model: style | {"label": model_label(study, model)} for model, style in styles.items()}


def metric_label(study: Study, metric: str) -> str:
    return study.labels.get(metric, metric_named(metric).label)


def value_label(study: Study, column: str, value: Any) -> str:
    if column in ("model", "metric"):
        return (model_label if column == "model" else metric_label)(study, value)
    if column == "size":
        return str(value)
    if value is None:
        return NULLS.get(column, spell(value))
    if isinstance(value, float) and [*map(spell, study.distinct(column))].count(spell(value)) > 1:
        return repr(value)  # Rounded, it would look like its neighbour.
    return study.labels.get(value, value) if isinstance(value, str) else spell(value)


def short_label(study: Study, column: str) -> str:
    """As it stands before an equals sign."""
    own = study.size_symbol if column == "size" else column.replace("_", " ").replace(".", " ")
    return study.labels.get(column, {"snr": "SNR (dB)", "alpha": "α"}.get(own, own))


def point_label(study: Study, point: Row, separator: str = ", ") -> str:
    """Such as "ESN, N = 5"."""
    return separator.join(
        ("" if column in ("model", "metric") else f"{short_label(study, column)} = ")
        + value_label(study, column, value)
        for column, value in point.items()
    )


def column_label(study: Study, column: str) -> str:
    if column in study.labels:
        return study.labels[column]
    return size_label(study) if column == "size" else SWEPT.get(column, short_label(study, column))


def size_label(study: Study) -> str:
    if "size" in study.labels:
        return study.labels["size"]
    if study.size_symbol == "q":
        return "qubits q"
    matched = all(cell.settings[Qubits].qubits is None for cell in study.cells)
    matched &= not any(cell.settings[Observation].variables for cell in study.cells)
    is_gridded = isinstance(systems.load(study.cells[0].settings), GriddedSystem)
    noun = "POD modes" if is_gridded else "variables"
    return f"{noun} {study.size_symbol}" + (" = qubits q" if matched else "")


def observation_note(study: Study) -> str:
    """The noise and the hidden variables, as far as they are the same in every cell."""
    first, *others = (cell.settings[Observation] for cell in study.cells)
    shared = Observation(
        first.snr if all(other.snr == first.snr for other in others) else None,
        first.variables if all(other.variables == first.variables for other in others) else None,
    )
    return "" if shared == Observation() else shared.title("As observed")


def describe(study: Study) -> str:
    """A title: the data, and what stays fixed."""
    settings, sizes = study.cells[0].settings, study.distinct("size")
    system = systems.load(settings)
    size = f"{study.size_symbol} = {sizes[0]}, " if len(sizes) == 1 else ""
    data = f"{system.title}, {size}{system.samples()[0] - system.washout:,} training samples"
    return "\n".join(filter(None, [data, observation_note(study), connections_note(study)]))


def connections_note(study: Study) -> str:
    """Says where the ESN leaves the paper's density, if it does."""
    sparse = []
    for cell in (cell for cell in study.cells if cell.settings[Features].kind == "esn"):
        size = cell.labels["size"]
        units = cell.settings[Esn].units or 2 ** qubit_count(cell.settings, size)
        if connections := cell.settings[Esn].fixed_connections(units):
            sparse.append((size, connections))
    if not sparse:
        return ""
    size, connections = min(sparse)
    return f"From {study.size_symbol} = {size}, the ESN has {connections} connections per unit"
