"""The conditioning of each model's features, beside what they span and what they predict."""

import numpy as np
from matplotlib.figure import Figure

from qrcflow.core.types import Nested
from qrcflow.report.plots.data.errors import name_rows
from qrcflow.report.plots.style import (
    BLACK,
    GREY,
    PAGE,
    legend_below,
    log_axis,
    model_style,
    new_figure,
)

ROUNDING = 1e-17
REFERENCES = {"skill_over_blind": -0.15, "skill_over_persistence": 0.15}


def draw(models: dict[str, Nested]) -> Figure:
    models = {name: found for name, found in models.items() if "spectrum" in found}
    figure, (spectra, kappas, skills) = new_figure(PAGE, 2.5, 1, 3)
    if not models:
        figure.clear()
        figure.text(0.5, 0.5, "No model has a diagnosis.", ha="center")
        return figure
    for place, (name, found) in enumerate(models.items()):
        style, spectrum = model_style(name), np.fmax(found["spectrum"], ROUNDING)
        style["label"] = f"{style['label']}, effective rank {found['effective_rank']:.3g}"
        directions = np.arange(1, len(spectrum) + 1)
        spectra.plot(directions, spectrum, markevery=[len(spectrum) - 1], **style)
        point = {"color": style["color"], "marker": style["marker"], "linestyle": ""}
        kappas.plot(found["kappa"], place, **point)
        for skill, shift in REFERENCES.items():
            # Skill has no lower bound, so the axis stops at −1.
            value, *interval = np.clip([found[skill], *found["intervals"][skill]], -1, 1)
            skills.plot(interval, [place + shift] * 2, color=style["color"], lw=0.8)
            skills.plot(value, place + shift, mfc="white" if shift > 0 else None, **point)
    spectra.set(title="(a) Spectrum of the features", xlabel="direction")
    spectra.set_ylabel("singular value / largest")
    kappas.set(title="(b) Conditioning", xlabel="κ (depends on scale)")
    kappas.set_xlim(0.7, 3 * max(100, *(found["kappa"] for found in models.values())))
    passed = sum(bool(found["informative"]) for found in models.values())
    skills.set(title=f"(c) {passed} of {len(models)} beat a blind reservoir")
    skills.set_xlabel("skill, with 95% interval (cut at −1)")
    skills.axvline(0, color=GREY, lw=0.6)
    skills.plot([], [], "o", color=BLACK, label="skill over blind")
    skills.plot([], [], "o", color=BLACK, mfc="white", label="skill over persistence")
    for axes, which in ((spectra, "x"), (spectra, "y"), (kappas, "x")):
        log_axis(axes, which)
    for axes in (kappas, skills):
        name_rows(axes, list(models))
    legend_below(figure, 3 if len(models) > 2 else 4)
    return figure
