"""Why the metrics of a stage do not apply to a model."""

from qrcflow import reservoirs
from qrcflow.core.settings import Settings
from qrcflow.readouts import ReadoutChoice
from qrcflow.reservoirs import Features
from qrcflow.simulators.measurement import Shots
from qrcflow.simulators.quantum_reservoir import Noise
from qrcflow.tasks import systems

OF_A_RIDGE = ("conditioning", "diagnostics", "timing")
OF_A_RESERVOIR = ("capacity", "eigentasks", "echo_state", "concentration")
OF_SINGLE_FEATURES = ("timing", "capacity", "eigentasks", "echo_state")


def obstacle(settings: Settings, stage: str) -> str | None:
    """The reason in words, or None if they do apply."""
    if stage not in (*OF_A_RIDGE, *OF_A_RESERVOIR):
        return None
    if settings.search:
        return "its features differ with what each seed's search chooses"
    if stage in OF_SINGLE_FEATURES and reservoirs.works_from_gram(settings):
        return (
            "it gives only inner products. Use another back end, measurement.observables z or zz, "
            "or in place of a classical kernel, fourier or polynomial"
        )
    if stage == "concentration":
        is_ours = settings[Features].kind == "qrc" and _gives_probabilities(settings)
        is_exact = is_ours and not (settings[Shots].shots or settings[Noise].readout_error)
        return None if is_exact else "its features are not the exact probabilities of our circuit"
    if stage in OF_A_RIDGE:
        return None if settings[ReadoutChoice].kind == "ridge" else "its readout is no ridge"
    if stage == "eigentasks":
        return None if _gives_probabilities(settings) else "its features are not probabilities"
    if settings[Features].kind == "counts":
        return "a device was run on the task's own inputs only"
    if stage == "capacity" and systems.load(settings).components() != 1:
        return "it is defined for one input, and this task has several"
    return None


def _gives_probabilities(settings: Settings) -> bool:
    """Those of one measurement. Of a user's reservoir, only its job can tell."""
    kind, values = settings[Features].kind, settings.of(*reservoirs.sections(settings))
    if kind == "nisqrc" or reservoirs.is_custom(settings):
        return True
    if kind in ("ising", "dissipative"):
        return values[f"{kind}.observables"] == "probabilities" and values[f"{kind}.nodes"] == 1
    observables = values.get("measurement.observables")
    return observables == "probabilities" and values["measurement.leak"] == 1
