"""Old paths of modules. A pickle names each class by its module, so these must still import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "qrcflow.models.forecaster.layout": "qrcflow.models.forecaster.inputs.layout",
    "qrcflow.models.forecaster.spaces": "qrcflow.models.catalogue.definition",
    "qrcflow.quantum": "qrcflow.simulators",
    "qrcflow.quantum.ansatz": "qrcflow.simulators.ansatz",
    "qrcflow.quantum.cirq_backend": "qrcflow.simulators.cirq_backend",
    "qrcflow.quantum.density_backend": "qrcflow.simulators.density_backend",
    "qrcflow.quantum.numba_backend": "qrcflow.simulators.numba_backend",
    "qrcflow.quantum.qsim_backend": "qrcflow.simulators.qsim_backend",
    "qrcflow.quantum.reservoir": "qrcflow.simulators.quantum_reservoir",
}


class MovedModules:
    """An import hook: importing an old path gives the module at the new one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.insert(0, MovedModules())
