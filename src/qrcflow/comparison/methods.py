"""What a referee asks for beside the scores: the method in words, and every setting."""

import platform
from collections.abc import Sequence
from importlib import metadata

from qrcflow import __version__
from qrcflow.comparison.contestants import RIVALS
from qrcflow.comparison.standings import Standings
from qrcflow.comparison.verdict import setting
from qrcflow.core.types import Nested
from qrcflow.models.folds import MOST_BLOCKS
from qrcflow.report.pages.wording import listed
from qrcflow.report.tables.formats import markdown_escape

FORMAT_VERSION = 1
PACKAGES = ("numpy", "scipy", "numba", "pandas", "cirq-core", "qsimcirq", "qiskit", "scikit-learn")
RIVAL_METHODS = {
    "blind": "a blind reservoir, which ignores its input",
    "linear": "a linear model of the latest rows",
    "esn": "an echo state network with as many units as the reservoir has features (Jaeger, 2001)",
    "fourier": "as many random Fourier features (Rahimi and Recht, 2007)",
    "polynomial": "polynomials of the latest rows (Gauthier et al., 2021)",
    "gaussian_kernel": "a Gaussian kernel",
    "analogues": "the method of analogues (Lorenz, 1969)",
    "persistence": "persistence",
}
# As the text cites it → the reference.
REFERENCES = {
    "Dambre et al., 2012": "J. Dambre, D. Verstraeten, B. Schrauwen and S. Massar. Information "
    "processing capacity of dynamical systems. Scientific Reports 2, 514 (2012).",
    "Gauthier et al., 2021": "D. J. Gauthier, E. Bollt, A. Griffith and W. A. S. Barbosa. Next "
    "generation reservoir computing. Nature Communications 12, 5564 (2021).",
    "Hodges and Lehmann, 1963": "J. L. Hodges and E. L. Lehmann. Estimates of location based on "
    "rank tests. Annals of Mathematical Statistics 34, 598 (1963).",
    "Jaeger, 2001": "H. Jaeger. The “echo state” approach to analysing and training recurrent "
    "neural networks. GMD Report 148 (2001).",
    "Lorenz, 1969": "E. N. Lorenz. Atmospheric predictability as revealed by naturally occurring "
    "analogues. Journal of the Atmospheric Sciences 26, 636 (1969).",
    "Pandey": "T. Pandey. A Quantum Reservoir Architecture for Chaotic Forecasting and a Test of "
    "Whether Its High Dimension Helps.",
    "Rahimi and Recht, 2007": "A. Rahimi and B. Recht. Random features for large-scale kernel "
    "machines. Advances in Neural Information Processing Systems 20 (2007).",
}


def methods(cases: Sequence[Standings], seeds: Sequence[int], budget: int) -> str:
    """As Markdown: one paragraph, and the references that it cites."""
    kinds = [kind for standings in cases for kind in RIVALS[standings.about.kind]]
    rivals = "; ".join(RIVAL_METHODS[kind] for kind in dict.fromkeys(kinds))
    portraits = [record.portrait for each in cases for record in each.entrants.values()]
    parts = [
        f"We used qrcflow {__version__} to ask whether the reservoir's dimension helps (Pandey), "
        f"against these classical models: {rivals}.",
        *(markdown_escape(f"{each.about.title}: {setting(each)}") for each in cases),
        "Features were read by ridge regression. The settings of each model, and its penalty α, "
        f"were chosen by coordinate descent in at most {budget} trials, by {MOST_BLOCKS}-fold "
        "cross-validation over blocks of the training rows. Nothing was chosen on the test rows "
        "but which rival counts as the best.",
        f"All this was done anew for each of the seeds {listed(map(str, seeds))}; a model without "
        "randomness counts once.",
        "An effect is the ratio of two models' test errors. Its 95 % interval joins the spread of "
        "the log ratio over the seeds with that over blocks of test rows, each by the signed-rank "
        "interval (Hodges and Lehmann, 1963) or, for few values, by Student's t. A model wins if "
        "the interval leaves out 1. The intervals are not corrected for the number of rivals, "
        "since a win over the best is a win over each.",
    ]
    if any(each.about.classes for each in cases):
        parts.append(
            "The ridge had a column for each class, and the largest output named the class. An "
            "accuracy has Wilson's interval."
        )
    if any("capacity" in portrait for portrait in portraits):
        parts.append(
            "Capacities were measured with independent uniform inputs (Dambre et al., 2012)."
        )
    text = " ".join(parts)
    cited = "".join(f"- {full}\n" for short, full in REFERENCES.items() if f"({short})" in text)
    return f"# Methods\n\n{text}\n\n## References\n\n{cited}"


def provenance(cases: Sequence[Standings], seeds: Sequence[int], budget: int) -> Nested:
    """For JSON: the versions, and each model's search with what each seed chose."""
    installed = {each.name.lower(): each.version for each in metadata.distributions()}
    versions = {"qrcflow": __version__, "python": platform.python_version()}
    versions |= {name: installed[name] for name in PACKAGES if name in installed}
    described = []
    for standings in cases:
        models = {
            name: {key: value for key, value in vars(record).items() if key != "by_row"}
            for name, record in standings.records.items()
        }
        described.append(standings.about._asdict() | {"models": models})
    about = {"kind": "comparison", "format_version": FORMAT_VERSION, "versions": versions}
    return about | {"seeds": list(seeds), "budget": budget, "cases": described}
