"""Lets a QuantumReservoir open that was pickled when its modules were in `qrcflow.quantum`."""

import sys
from importlib import import_module

from qrcflow.simulators import quantum_reservoir
from qrcflow.simulators.installed import has_qsim

sys.modules[f"{__name__}.reservoir"] = quantum_reservoir
for _name in ("ansatz", "cirq_backend", "density_backend", "numba_backend", "qsim_backend"):
    if _name != "qsim_backend" or has_qsim():
        sys.modules[f"{__name__}.{_name}"] = import_module(f"qrcflow.simulators.{_name}")
