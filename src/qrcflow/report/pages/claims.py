"""The claims that the verdict examines, each with the study and the rule that decide it."""

from collections.abc import Callable
from typing import NamedTuple

from qrcflow.report.pages import judges
from qrcflow.report.pages.judges import Judgement, beats
from qrcflow.report.stats.study import Study


class Claim(NamedTuple):
    text: str
    study: str
    judge: Callable[[Study], Judgement]


TUNED = [f"{model}_tuned" for model in ("esn", "linear", "fourier", "polynomial", "mlp")]

PAPER = [
    Claim("κ of the QRC stays under its bound at every size", "conditioning", judges.bounded),
    Claim("The QRC is better conditioned than the ESN", "conditioning", beats("kappa", "esn")),
    Claim("The QRC beats the ESN on Lorenz-96", "l96", beats("teacher_mse", "esn")),
    Claim("… whatever L, w and α", "sensitivity", beats("teacher_mse", "esn")),
    Claim("The QRC beats the ESN in Block A", "block_a", beats("teacher_mse", "esn")),
    Claim("The QRC improves the physics at lead 1", "block_b", beats("lead1_mse", "physics")),
    Claim("… and over the rollout", "block_b", beats("rollout_mse", "physics")),
    Claim("The QRC beats the ESN at lead 1", "block_b", beats("lead1_mse", "esn")),
    Claim("… and over the rollout", "block_b", beats("rollout_mse", "esn")),
    Claim("The QRC–ESN gap changes sign near λ = 1", "forcing", judges.changes_sign),
    Claim("… on the attractor", "forcing_attractor", judges.changes_sign),
]

CONTROLS = [
    Claim("κ ranks the QRC above a blind reservoir", "controls", beats("kappa", "blind")),
    Claim(
        "The QRC beats a blind reservoir on Lorenz-96", "controls", beats("teacher_mse", "blind")
    ),
    Claim("… and in Block B at lead 1", "controls_block_b", beats("lead1_mse", "blind")),
    Claim(
        "The QRC beats persistence on Lorenz-96", "controls", beats("teacher_mse", "persistence")
    ),
    Claim("… and in Block A", "controls_block_a", beats("teacher_mse", "persistence")),
    Claim(
        "The QRC beats the ESN at equal feature norm",
        "controls",
        beats("teacher_mse", "esn_equal_norm", model="qrc_equal_norm"),
    ),
    Claim(
        "The QRC's features are informative, whatever their scale", "diagnostics", judges.informs
    ),
    Claim("… on the attractor", "diagnostics_attractor", judges.informs),
    Claim(
        "Tuned, the QRC beats the best tuned baseline",
        "baselines",
        beats("teacher_mse", *TUNED, model="qrc_tuned"),
    ),
    Claim(
        "… on the attractor", "baselines_attractor", beats("teacher_mse", *TUNED, model="qrc_tuned")
    ),
]

WORKING = [
    Claim("Entangling gates lower the error", "parts", beats("teacher_mse", "qrc_unentangled")),
    Claim("More qubits than components lower the error", "qubits", judges.spare_qubits_help),
    Claim("The error needs all 2^q directions", "directions", judges.needs_all_directions),
    Claim(
        "The gain over persistence survives finite shots",
        "shots",
        judges.survives_shots("persistence"),
    ),
    *(
        Claim(f"… with {noise}", study, beats("teacher_mse", "persistence", model="qrc_sampled"))
        for study, noise in [
            ("depolarizing", "depolarising noise"),
            ("damping", "amplitude damping"),
            ("readout_error", "readout error"),
        ]
    ),
    Claim(
        "The gain over a linear model survives finite shots",
        "shots",
        judges.survives_shots("linear"),
    ),
]

SECTIONS = {
    "The paper's claims and comparisons": PAPER,
    "Under fair controls": CONTROLS,
    "With settings that can forecast (task `working`)": WORKING,
}
