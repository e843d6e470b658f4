"""The claims that the verdict examines, each with the study and the rule that decide it."""

from contextlib import suppress
from typing import NamedTuple

from qrcflow.report.pages import judges
from qrcflow.report.pages import paper_judges as paper
from qrcflow.report.pages.judges import NOT_RUN, Judge, Judgement, beats, passes, survives_shots
from qrcflow.report.stats.contrasts import NotRunError
from qrcflow.report.stats.study import Study


class Claim(NamedTuple):
    text: str
    study: str
    judge: Judge
    section: str = ""  # where the paper makes it

    def decide(self, studies: dict[str, Study]) -> Judgement:
        if self.study in studies:
            with suppress(NotRunError):
                return self.judge(studies[self.study])
        return Judgement(NOT_RUN, "The studies do not make this comparison.")


def _paper(section: str, text: str, study: str, judge: Judge) -> Claim:
    return Claim(text, study, judge, section)


MATCHED = "esn_tuned", "fourier_tuned"  # these have 2^q features too
CLASSICAL = *MATCHED, "polynomial_tuned", "polynomial_high_tuned", "linear_tuned", "mlp_tuned"
LEAD_1, ROLLOUT = "lead1_mse", "rollout_mse"

# fmt: off
PAPER = [
    _paper("abstract, §7", "On Lorenz-96, the QRC's error stays flatter than the ESN's as N grows",
           "controls", paper.flatter_than("esn")),
    _paper("§7", "On Lorenz-96, the ESN's error oscillates as N grows",
           "controls", paper.esn_oscillates),
    _paper("abstract", "In Block A, the QRC's error stays flatter than the ESN's as K grows",
           "controls_block_a", paper.flatter_than("esn")),
    _paper("§5", "On Lorenz-96, κ of the QRC stays under its bound", "conditioning", paper.bounded),
    _paper("§9", "In Block A, κ of the QRC stays under its bound",
           "controls_block_a", paper.bounded),
    _paper("§7", "κ of the QRC falls with every added qubit", "conditioning", paper.kappa_falls),
    _paper("§7", "κ of the QRC saturates its bound more as N grows",
           "conditioning", paper.saturates_bound),
    _paper("§7", "κ of the ESN grows by roughly a factor of 2 per N",
           "conditioning", paper.kappa_doubles),
    _paper("§7", "The QRC is better conditioned than the ESN",
           "conditioning", beats("esn", metric="kappa")),
    _paper("§7", "The QRC beats the ESN on Lorenz-96", "l96", beats("esn")),
    _paper("§7", "The QRC beats the ESN in Block A", "block_a", beats("esn")),
    _paper("§7", "In Block B, the QRC improves on the physics at lead 1",
           "block_b", beats("physics", metric=LEAD_1)),
    _paper("§7, §8", "In Block B, the ESN beats the QRC at lead 1 at low K",
           "block_b", beats("qrc", model="esn", metric=LEAD_1, at=paper.low_sizes)),
    _paper("§7", "The ESN's advantage at lead 1 closes as K grows", "block_b", paper.gap_closes),
    _paper("§8", "In Block B, the QRC beats the ESN in the mean over the rollout",
           "block_b", beats("esn", metric=ROLLOUT)),
    _paper("§8, preliminary", "The ESN beats the QRC where the forcing is near-stable (λ < 0.1)",
           "forcing", beats("qrc", model="esn", at=paper.near_stable)),
    _paper("§8, preliminary", "The QRC beats the ESN where λ is above 1",
           "forcing", beats("esn", at=paper.strongly_chaotic)),
    _paper("§3", "Training takes under 0.2 s on Lorenz-96", "training_time", paper.trains_quickly),
    _paper("§3", "Training takes under 0.2 s on shallow water",
           "training_time_swe", paper.trains_quickly),
]

CONTROLS = [
    Claim("On Lorenz-96, the QRC's error is flatter than a blind reservoir's",
          "controls", paper.flatter_than("blind")),
    Claim("In Block A, the QRC's error is flatter than a blind reservoir's",
          "controls_block_a", paper.flatter_than("blind")),
    Claim("The QRC is better conditioned than a blind reservoir",
          "controls", beats("blind", metric="kappa")),
    Claim("The QRC beats a blind reservoir on Lorenz-96", "controls", beats("blind")),
    Claim("The QRC beats a blind reservoir in Block A", "controls_block_a", beats("blind")),
    Claim("The QRC beats a blind reservoir in Block B at lead 1",
          "controls_block_b", beats("blind", metric=LEAD_1)),
    Claim("The QRC beats its own features shuffled in time, on Lorenz-96",
          "controls", beats("qrc_shuffled")),
    Claim("The QRC beats the best simple model on Lorenz-96",
          "controls", beats("persistence", "linear", "linear_tuned")),
    Claim("The QRC beats the best simple model in Block A",
          "controls_block_a", beats("persistence", "linear", "linear_tuned")),
    Claim("The QRC beats the best linear model in Block B at lead 1",
          "controls_block_b", beats("linear", "linear_residual_tuned", metric=LEAD_1)),
    Claim("In Block B, the QRC improves on the physics over the rollout",
          "block_b", beats("physics", metric=ROLLOUT)),
    Claim("The QRC beats the ESN on Lorenz-96 when their features have the same norm",
          "controls", beats("esn_equal_norm", model="qrc_equal_norm")),
    Claim("The QRC beats the ESN over a grid of L, w and α", "sensitivity", beats("esn")),
    Claim("The ESN still beats the QRC in weak chaos (λ from 0.1 to 1)",
          "forcing", beats("qrc", model="esn", at=paper.weakly_chaotic)),
    Claim("On the attractor too, the QRC beats the ESN where λ is above 1",
          "forcing_attractor", beats("esn", at=paper.strongly_chaotic)),
    Claim("The QRC's features are informative on the paper's data",
          "diagnostics", passes("informative", "skill_over_blind")),
    Claim("The QRC's features are informative on the attractor",
          "diagnostics_attractor", passes("informative", "skill_over_blind")),
    Claim("The QRC's features beat a tuned linear model on the attractor",
          "diagnostics_attractor", passes("dimension_helps", "skill_over_linear")),
]

WORKING = [
    Claim("The QRC's features beat a tuned linear model",
          "diagnostics_working", passes("dimension_helps", "skill_over_linear")),
    Claim("Simulated exactly, the QRC beats a tuned linear model as N = q grows",
          "shots", beats("linear_tuned", model="qrc_ideal", at=judges.each_size)),
    Claim("More qubits than variables lower the error",
          "qubits", beats("qrc_matched", at=judges.spare_qubits)),
    Claim("The error needs more than half of the 2^q directions",
          "directions", judges.needs_most_directions),
    Claim("Entangling gates lower the error", "parts", beats("qrc_unentangled")),
    Claim("All 2^q probabilities beat the Z and ZZ expectation values", "qubits", beats("qrc_zz")),
    Claim("The paper's circuit beats each with another encoding, entangler or readout", "parts",
          beats("qrc_amplitude", "qrc_iqp", "qrc_cz", "qrc_z", "qrc_zz", "qrc_leaky")),
    Claim("Depolarising noise raises the error even without shot noise",
          "depolarizing", beats("qrc", model="qrc_ideal")),
    Claim("The gain over persistence survives finite shots",
          "shots", survives_shots("persistence")),
    Claim("The gain over a tuned linear model survives finite shots",
          "shots", survives_shots("linear_tuned")),
    Claim("That gain survives finite shots when the QRC is tuned for them",
          "shots_tuned", survives_shots("linear_tuned", "qrc_tuned")),
    *(
        Claim(f"With 10⁵ shots and {noise}, the QRC beats {rival_name}",
              study, beats(rival, model="qrc_sampled"))
        for rival, rival_name in [
            ("persistence", "persistence"), ("linear_tuned", "a tuned linear model")
        ]
        for study, noise in [
            ("depolarizing", "depolarising noise"),
            ("damping", "amplitude damping"),
            ("readout_error", "readout error"),
        ]
    ),
]

TUNED = [
    Claim("As N = q grows, the QRC beats a linear model",
          "tuned_sizes", beats("linear_tuned", model="qrc_tuned")),
    Claim("As N = q grows, the QRC beats classical reservoirs of its own dimension",
          "tuned_sizes", beats(*MATCHED, model="qrc_tuned")),
    Claim("As N = q grows, the QRC beats every classical model",
          "tuned_sizes", beats(*CLASSICAL, model="qrc_tuned")),
    Claim("As q grows at a fixed N, the QRC beats classical reservoirs of its own dimension",
          "tuned_qubits", beats(*MATCHED, model="qrc_tuned")),
    Claim("As q grows at a fixed N, the QRC beats every classical model",
          "tuned_qubits", beats(*CLASSICAL, model="qrc_tuned")),
    Claim("The QRC gains more from size than classical reservoirs of its own dimension",
          "tuned_qubits", judges.gains_more_than(*MATCHED, model="qrc_tuned")),
    Claim("The QRC beats an MLP with as many parameters",
          "baselines_attractor", beats("mlp_tuned", model="qrc_tuned")),
    Claim("On the paper's data, the QRC beats every classical model",
          "baselines", beats(*CLASSICAL, "persistence", model="qrc_tuned")),
]
# fmt: on

# Heading → a sentence on its scope, and its claims.
SECTIONS = {
    "The paper's claims": (
        "At the paper's settings. Block A forecasts shallow water alone, and Block B corrects a "
        "crude physical model of it. κ is the readout's condition number, and λ the largest "
        "Lyapunov exponent.",
        PAPER,
    ),
    "Our controls at the paper's settings": (
        "The paper makes none of these claims. A blind reservoir ignores its input, and "
        "persistence repeats the last sample.",
        CONTROLS,
    ),
    "With settings that can forecast": (
        "On the attractor of Lorenz-96, with smaller angles and a validated readout. All of it is "
        "one step ahead, on noiseless series of one length. Shots are counted where the two errors "
        "cross.",
        WORKING,
    ),
    "With every model tuned": (
        "The same data, double precision and the same number of trials for each model. All are "
        "tuned and tested one step ahead, which says little about closed loops. The series are "
        "noiseless Lorenz-96, whose equations are quadratic, and that suits the polynomials.",
        TUNED,
    ),
}
STUDIES = {claim.study for _, claims in SECTIONS.values() for claim in claims}
