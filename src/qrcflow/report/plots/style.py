"""The one style of all figures: journal widths, embedded fonts, colour-blind safe colours.

Math parsing is off, so that any label stays the text that it is. Use `log_axis` in place of
Matplotlib's own log ticks, which are written as math.
"""

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter

from qrcflow.io.storage import atomic
from qrcflow.report.tables.numbers import power_of_ten

COLUMN, PAGE = 3.5, 7.2  # inches
BELOW = "outside lower center"

# Okabe and Ito's palette, with a darker yellow. Markers repeat what the colours say.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, OLIVE, GREY, BLACK = "#56B4E9", "#CC79A7", "#999933", "#777777", "#000000"
COLOURS = [BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE, OLIVE, GREY, BLACK]

# Model → label, colour, marker, line.
MODELS = {
    "qrc": ("QRC", BLUE, "o", "-"),
    "esn": ("ESN", VERMILION, "s", "-"),
    "blind": ("blind", BLACK, "x", ":"),
    "qrc_equal_norm": ("QRC, equal norm", SKY, "o", "--"),
    "esn_equal_norm": ("ESN, equal norm", ORANGE, "s", "--"),
    "qrc_shuffled": ("QRC, shuffled in time", PURPLE, "v", ":"),
    "qrc_unentangled": ("QRC, no entangler", OLIVE, "^", "-."),
    "persistence": ("persistence", GREY, "D", "--"),
    "persistence_held": ("persistence, held", BLACK, "d", ":"),
    "mean": ("training mean", GREY, "+", ":"),
    "physics": ("linear core alone", BLACK, "P", "-."),
    "linear": ("linear", GREEN, "^", "-"),
    "fourier": ("random Fourier", PURPLE, "v", "-"),
    "polynomial": ("polynomial", ORANGE, "p", "-"),
    "polynomial_high": ("high-degree polynomial", ORANGE, "*", "--"),
    "linear_residual": ("linear", GREEN, "^", "-"),
    "esn_limit": ("ESN (wide limit)", VERMILION, "s", "-"),
    "esn_limit_equal_norm": ("ESN (wide limit), equal norm", ORANGE, "s", "--"),
    "gaussian_kernel": ("Gaussian kernel (limit)", PURPLE, "v", "-"),
    "polynomial_kernel": ("polynomial kernel (limit)", OLIVE, "p", "-"),
    "polynomial_kernel_equal_norm": ("polynomial kernel (limit), equal norm", OLIVE, "p", "-."),
    "local_gaussian": ("local Gaussian kernel (limit)", PURPLE, "^", "--"),
    "local_polynomial": ("local polynomial kernel (limit)", OLIVE, "*", "--"),
    "qrc_mps": ("QRC", BLUE, "o", "-"),
    "analogues": ("analogues", PURPLE, "X", "-"),
    "mlp": ("MLP", OLIVE, "h", "-"),
    "qrc_amplitude": ("QRC, amplitude encoding", SKY, "v", "-"),
    "qrc_iqp": ("QRC, IQP encoding", SKY, "^", "-"),
    "qrc_cz": ("QRC, CZ entangler", OLIVE, "s", "-"),
    "qrc_z": ("QRC, Z features", PURPLE, "d", "-"),
    "qrc_zz": ("QRC, Z and ZZ features", PURPLE, "D", "-"),
    "qrc_leaky": ("QRC, leaky", ORANGE, "p", "-"),
    "qrc_matched": ("QRC, q = K", BLACK, "x", ":"),
    "qrc_full": ("QRC, all directions", BLACK, "x", ":"),
    "qrc_ideal": ("QRC, exact and noiseless", BLACK, "x", ":"),
    "qrc_sampled": ("QRC, finite shots", ORANGE, "v", "-"),
    "qrc_narrow": ("QRC, angles over 1 rad", BLACK, "o", "--"),
    "device": ("QRC, device counts", PURPLE, "*", "-"),
    "ising": ("Ising", PURPLE, "D", "-"),
    "ising_probabilities": ("Ising, probabilities", PURPLE, "d", ":"),
    "dissipative": ("local loss", SKY, "v", "-"),
    "dissipative_probabilities": ("local loss, probabilities", SKY, "<", ":"),
    "collective": ("collective loss", OLIVE, "h", "-"),
    "nisqrc": ("NISQRC", GREEN, "P", "-"),
    "nisqrc_matched": ("NISQRC, q = K", GREEN, "P", "-"),
    "nisqrc_equaliser": ("NISQRC, tuned", BLUE, "o", "-"),
    "qrc_shots": ("QRC, finite shots", SKY, "v", "--"),
    "ising_shots": ("Ising, finite shots", PURPLE, "d", "--"),
    "feedback": ("feedback", BLUE, "o", "-"),
    "rydberg": ("Rydberg atoms", BLUE, "o", "-"),
    "classical_spins": ("classical spins", SKY, "o", "--"),
    "rydberg_classifier": ("Rydberg atoms, tuned", BLUE, "o", "-"),
    "spins_classifier": ("classical spins, tuned", SKY, "o", "--"),
    "qrc_classifier": ("QRC, tuned", BLUE, "o", "-"),
    "fourier_classifier": ("random Fourier, tuned", PURPLE, "v", "-"),
    "gaussian_classifier": ("Gaussian kernel, tuned", OLIVE, "D", "-"),
    "matched_esn": ("ESN", VERMILION, "s", "-"),
    "esn_equaliser": ("ESN, tuned", VERMILION, "s", "-"),
    "delays": ("delays, linear", GREY, "^", "--"),
    "delays_equaliser": ("delays, linear, tuned", GREY, "^", "--"),
    "delay_products": ("delays, polynomial", ORANGE, "p", "--"),
    "bit_products": ("delays, polynomial", ORANGE, "p", "--"),
    "products_equaliser": ("delays, polynomial, tuned", ORANGE, "p", "--"),
}

matplotlib.rcParams.update(
    {
        "font.family": "DejaVu Sans",
        "font.size": 7.5,
        "axes.titlesize": 7.5,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "figure.titlesize": 8,
        "figure.labelsize": 7.5,
        "lines.linewidth": 1.1,
        "lines.markersize": 3.5,
        "legend.frameon": False,
        "legend.fontsize": 7,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "text.parse_math": False,
        "pdf.fonttype": 42,
        "svg.hashsalt": "qrcflow",
        "savefig.dpi": 300,
    }
)
# Without dates, two builds give the same bytes.
METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def _untuned(model: str) -> str:
    return model.removesuffix("_tuned").removesuffix("_loop").removesuffix("_realistic")


def model_style(model: str) -> dict[str, Any]:
    """Keywords for `plot`. A user's model gets a look that depends on its name alone."""
    base = _untuned(model)
    pick = zlib.crc32(model.encode())
    own = (base, COLOURS[2 + pick % 7], "*X<>"[pick % 4], "-")
    label, colour, marker, line = MODELS.get(base, own)
    label += ", tuned" if base != model else ""
    return {"label": label, "color": colour, "marker": marker, "linestyle": line}


def model_styles(models: Sequence[str]) -> dict[str, dict[str, Any]]:
    """For one figure. A user's model, or a tuned model's untuned twin, avoids a colour in use."""
    styles = {model: model_style(model) for model in models}
    own = [m for m in models if _untuned(m) not in MODELS or f"{m}_tuned" in models]
    taken = {style["color"] for model, style in styles.items() if model not in own}
    for style in (styles[model] for model in own):
        if style["color"] in taken:
            style["color"] = next((c for c in COLOURS if c not in taken), style["color"])
        taken.add(style["color"])
    return styles


def new_figure(
    width: float, height: float, rows: int = 1, columns: int = 1, **shared: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def log_axis(axes: Axes, which: str = "y") -> None:
    """Call it once the data are drawn: a short range gets ticks between the powers of ten."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axes.autoscale_view()
    decades = np.ptp(np.log10(axis.get_view_interval()))
    if decades < 2:
        steps = (1, 2, 5) if decades > 0.9 else (1, 1.5, 2, 3, 4, 6, 8)
        axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(plain_tick if decades < 3 else power_tick)
    axis.set_minor_formatter(NullFormatter())


def plain_tick(value: float, position: float) -> str:
    return f"−{-value:g}" if value < 0 else f"{value:g}"


def power_tick(value: float, position: float) -> str:
    return power_of_ten(np.log10(value)) if value > 0 else "0"


def inches(width: str | float) -> float:
    return {"column": COLUMN, "page": PAGE}[width] if isinstance(width, str) else width


def legend_below(figure: Any, columns: int) -> None:
    """One legend for all panels of a figure or subfigure, with each label once."""
    handles = (each for axes in figure.axes for each in (*axes.collections, *axes.lines))
    # Matplotlib leaves out labels that start with "_", as it starts its own with "_child".
    entries = {
        f"\u200b{label}": handle
        for handle in handles
        if (label := str(handle.get_label())).startswith("_")
        and not label.startswith(("_child", "_nolegend"))
    }
    for axes in figure.axes:
        entries |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    if entries:
        legend = figure.legend(list(entries.values()), list(entries), loc=BELOW, ncols=columns)
        fitted_legend(figure, legend, columns)


def fitted_legend(figure: Any, legend: Legend, columns: int = 4) -> None:
    """A legend that is too wide gets fewer columns, and the figure grows by its new rows."""
    planned = legend.get_window_extent().height
    entries = legend.legend_handles, [text.get_text() for text in legend.texts]
    while columns > 1 and legend.get_window_extent().width > figure.bbox.width:
        legend.remove()
        legend = figure.legend(*entries, loc=BELOW, ncols=(columns := columns - 1))
    whole, taller = figure.figure, (legend.get_window_extent().height - planned) / figure.dpi
    whole.set_figheight(whole.get_figheight() + taller)


def save(figure: Figure, path: str | Path) -> None:
    form = Path(path).suffix[1:]
    with atomic(path) as temporary:
        figure.savefig(temporary, format=form, metadata=METADATA.get(form))
    figure.set_layout_engine("none")  # Another format keeps this layout, which is slow to find.
