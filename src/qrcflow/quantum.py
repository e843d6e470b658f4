"""Lets a QuantumReservoir open that was pickled when its modules were in `qrcflow.quantum`."""

import sys
from importlib import import_module
from importlib.util import find_spec

_NAMES = ["ansatz", "cirq_backend", "density_backend", "numba_backend"]
_NAMES += ["qsim_backend"] * bool(find_spec("qsimcirq"))

for _old, _new in {
    "reservoir": "quantum_reservoir",
    **dict(zip(_NAMES, _NAMES, strict=True)),
}.items():
    sys.modules[f"{__name__}.{_old}"] = import_module(f"qrcflow.simulators.{_new}")
