"""Quantum reservoir computing on chaotic systems."""

from importlib import import_module
from typing import Any

from qrcflow.core import moved_modules, numba_cache  # noqa: F401  (the first lets old pickles open)

__version__ = "0.3.0"

numba_cache.provide_folder()

# Imported on first use, so that a job pays only for the libraries that it needs.
_HOMES = {
    "CircuitReservoir": "qrcflow.simulators.circuits.reservoir",
    "Comparison": "qrcflow.comparison.result",
    "DissipativeReservoir": "qrcflow.simulators.memory.dissipative",
    "FeedbackReservoir": "qrcflow.simulators.wrappers.feedback",
    "Forecaster": "qrcflow.models.forecaster.estimator",
    "HamiltonianReservoir": "qrcflow.simulators.hamiltonians.reservoir",
    "IsingReservoir": "qrcflow.simulators.memory.ising",
    "MeasuredReservoir": "qrcflow.simulators.wrappers.measured",
    "NisqrcReservoir": "qrcflow.simulators.memory.nisqrc",
    "QrcflowError": "qrcflow.errors",
    "QuantumReservoir": "qrcflow.simulators.quantum_reservoir",
    "ReservoirTransformer": "qrcflow.reservoirs.custom.transformer",
    "RydbergReservoir": "qrcflow.simulators.hamiltonians.rydberg",
    "capacity": "qrcflow.diagnostics.capacity",
    "compare": "qrcflow.comparison.contest",
    "diagnose": "qrcflow.diagnostics.diagnosis",
    "echo_state": "qrcflow.diagnostics.echo_state",
    "eigentasks": "qrcflow.diagnostics.eigentasks",
    "export_circuits": "qrcflow.reservoirs.counts.export",
    "features_from_counts": "qrcflow.reservoirs.counts.export",
    "read_series": "qrcflow.io.readers",
    "save_counts": "qrcflow.io.counts_file",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qrcflow' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
