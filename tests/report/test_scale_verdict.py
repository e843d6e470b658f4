"""The sentences on many qubits, from made-up scores."""

import numpy as np

from qrcflow.core.settings import Settings
from qrcflow.models import catalogue
from qrcflow.report.pages.scale_verdict import EVIDENCE, sections
from qrcflow.report.stats.limits import is_limit
from qrcflow.report.stats.study import Cell, Study
from qrcflow.report.stats.summary import summarize

SIZES = (5, 40, 1000)


def study(backend="numba", **metrics):
    """From {model: its value at each size} for each metric. A seed scales all models alike."""
    scores = [
        {"size": size, "model": model, "seed": seed, "metric": metric}
        | {"value": value * (1 + 1e-3 * seed)}
        for metric, curves in metrics.items()
        for model, curve in curves.items()
        for size, value in zip(SIZES, np.broadcast_to(curve, 3), strict=True)
        for seed in range(8)
    ]
    cell = Cell({"model": "qrc"}, Settings({"circuit": {"backend": backend, "layers": 3}}), {})
    return Study("made_up", [], scores, summarize(scores, []), [], [cell])


def page(**studies):
    return "".join(sections(studies, {}))


def test_a_reservoir_that_goes_blind():
    errors = {"qrc": [1, 2, 2], "blind": 2, "persistence": 0.1, "esn_limit": 200}
    errors |= {"qrc_equal_norm": 3, "esn_limit_equal_norm": 2}
    kappas = {"qrc": 3e-230, "blind": 2e-299, "esn_limit": 5e303}
    text = page(scale=study("mps", teacher_mse=errors, kappa_excess=kappas))
    summary = text.partition(EVIDENCE)[0]
    assert "40 to 1,000 qubits, the QRC's error is, to six digits, that of" in summary
    assert "simulated the 1,000 qubits exactly, in seconds." in summary
    assert "1,000 qubits: no.**" in text
    assert "equal norm, the error is 1.50 times that of the limit" in text
    assert "20 times that of repeating the last sample, and 100 times lower than" in text
    assert "3.0 × 10⁻²³⁰, against 2.0 × 10⁻²⁹⁹ for blind and 5.0 × 10³⁰³" in text
    assert "bond dimension of at most 8" in text


def test_four_equal_digits_are_not_called_six():
    errors = {"qrc": [1, 2.0002, 2], "blind": 2, "persistence": 0.1}
    assert "settings and 1,000 qubits, the QRC's error is, to six" in page(
        scale=study(teacher_mse=errors)
    )


def test_a_reservoir_that_helps():
    text = page(scale=study(teacher_mse={"qrc": [2, 2, 0.1], "blind": 2, "persistence": 1}))
    assert "and 1,000 qubits, the QRC's error is 20 times lower than that of a blind" in text
    assert "qubits: yes.**" in text
    assert "classical computer" not in text


def test_the_strongest_tuned_rival_decides():
    errors = {"qrc_mps_tuned": 1, "esn_limit_tuned": [0.5, 2, 3], "linear_tuned": 2}
    assert "wins 2 and loses 1" in page(scale_tuned=study(teacher_mse=errors))
    assert "models: yes" in page(scale_tuned=study(teacher_mse=errors | {"esn_limit_tuned": 3}))
    text = page(scale_tuned=study(teacher_mse=errors | {"local_gaussian_tuned": 0.01}))
    assert "models: no" in text and "100 times that of a Gaussian kernel (a limit)" in text


def test_only_a_falling_overlap_is_called_concentration():
    others = ("narrow_span", "shots_to_resolve", "narrow_shots_to_resolve")
    for overlaps, words in (([0.5, 0.1, 1e-50], "concentrates"), (0.5, "does not clearly")):
        found = study(kernel_overlap={"qrc": overlaps}, **{name: {"qrc": 1} for name in others})
        assert f"The kernel {words}" in page(scale_kernel_attractor=found)


def test_without_the_studies_there_is_no_section():
    assert page() == page(scale=study(teacher_mse={"qrc": 1})) == ""


def test_limits_are_known_by_their_settings():
    models = catalogue.entries("models")
    limits = ["esn_limit_tuned", "gaussian_kernel", "polynomial_kernel", "local_gaussian"]
    cells = [Cell({"model": name}, Settings(models[name]), {}) for name in ["esn", *limits]]
    cells.append(Cell({"model": "mps"}, Settings({"circuit": {"backend": "mps"}}), {}))
    made_up = Study("made_up", [], [], [], [], cells)
    assert [name for name in ["esn", "mps", *limits] if is_limit(made_up, name)] == limits
