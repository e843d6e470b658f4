"""Axis labels and titles, from the settings that made a study."""

from typing import Any

from qrcflow.report.stats.study import Study
from qrcflow.report.tables.numbers import power_of_ten, setting
from qrcflow.reservoirs import Features, Qubits, qubit_count
from qrcflow.reservoirs.esn import Esn
from qrcflow.tasks import systems
from qrcflow.tasks.gridded import GriddedSystem

# For the swept columns whose name alone does not say enough.
SWEPT = {
    "snr": "signal-to-noise ratio (dB)",
    "depolarizing": "depolarising probability",
    "damping": "damping probability",
    "readout_error": "probability of a bit flip",
}


def spell(value: Any) -> str:
    """As a tick label: 1000 becomes 10³."""
    if isinstance(value, int) and value >= 100 and str(value).rstrip("0") == "1":
        return power_of_ten(len(str(value)) - 1)
    return "none" if value is None else setting(value)


def column_label(study: Study, column: str) -> str:
    return size_label(study) if column == "size" else SWEPT.get(column, column.replace("_", " "))


def size_label(study: Study) -> str:
    if study.size_symbol == "q":
        return "qubits q"
    matched = all(cell.settings[Qubits].qubits is None for cell in study.cells)
    is_gridded = isinstance(systems.load(study.cells[0].settings), GriddedSystem)
    noun = "POD modes" if is_gridded else "variables"
    return f"{noun} {study.size_symbol}" + (" = qubits q" if matched else "")


def describe(study: Study) -> str:
    """A title: the data, and what stays fixed."""
    settings, sizes = study.cells[0].settings, study.distinct("size")
    system = systems.load(settings)
    size = f"{study.size_symbol} = {sizes[0]}, " if len(sizes) == 1 else ""
    data = f"{system.title}, {size}{system.samples()[0] - system.washout:,} training samples"
    return "\n".join(filter(None, [data, connections_note(study)]))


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
