"""The circuit, on four qubits."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from qrcflow.report.plots.style import GREY, PAGE, new_figure
from qrcflow.simulators.ansatz import Ansatz

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
DATA, FIXED = "#F7DFA8", "#C5E3F5"
QUBITS = 4
LAYERS_DRAWN = 2


def draw(ansatz: Ansatz) -> Figure:
    """Further layers are alike, and are only counted."""
    figure, (axes,) = new_figure(PAGE, 2.0)
    qubits = range(ansatz.qubits)
    if ansatz.encoding == "ry":
        for i in qubits:
            _box(axes, 0.2, i, 1.5, f"RY(φ{i})", DATA)
    else:
        name = "IQP" if ansatz.encoding == "iqp" else "amplitude"
        _box(axes, 0.2, 0, 1.5, f"{name}(φ)", DATA, ansatz.qubits)
    _heading(axes, 0.2, 1.7, "encoding")
    x = 2.0
    for layer in range(min(ansatz.layers, LAYERS_DRAWN)):
        start = x
        for i in qubits:
            _box(axes, x, i, 1.3, f"U(θ{layer}{i})", FIXED)
        x += 1.4
        for control, target in ansatz.pairs:
            if ansatz.entangler != "none":
                _link(axes, x + 0.25, control, target, ansatz.entangler)
                x += 0.55
            if ansatz.coupling:
                _box(axes, x, target, 1.55, f"RZ(cφ{control})", DATA)
                x += 1.6
        is_cut = layer == LAYERS_DRAWN - 1 and ansatz.layers > LAYERS_DRAWN
        _heading(
            axes, start, x, f"layers 2 to {ansatz.layers}, each" if is_cut else f"layer {layer + 1}"
        )
        x += 0.3
    for i in qubits:
        axes.plot([0, x], [i, i], color="black", linewidth=0.6, zorder=0)
        axes.text(-0.1, i, "|0⟩", ha="right", va="center")
    _box(axes, x, 0, 0.9, "", "white", ansatz.qubits)
    axes.text(x + 0.45, 1.5, "basis probabilities", rotation=90, ha="center", va="center", size=6.5)
    note = f"U(θ) is RX, RY and RZ in turn, by fixed random angles.  c = {ansatz.coupling:g}"
    axes.text(x / 2, ansatz.qubits - 0.1, note, ha="center", va="center", size=6.5)
    axes.set(xlim=(-0.7, x + 1), ylim=(ansatz.qubits + 0.1, -1.15))
    axes.set_axis_off()
    return figure


def _box(axes: Axes, x: float, y: int, width: float, text: str, colour: str, rows: int = 1) -> None:
    corner = x, y - 0.33
    axes.add_patch(Rectangle(corner, width, rows - 0.34, fc=colour, ec="black", linewidth=0.6))
    middle = x + width / 2, y + (rows - 1) / 2
    turned = 90 if rows > 1 else 0
    axes.text(
        *middle, text.translate(SUBSCRIPTS), ha="center", va="center", size=6, rotation=turned
    )


def _link(axes: Axes, x: float, control: int, target: int, entangler: str) -> None:
    axes.plot([x, x], [control, target], "o-", color="black", linewidth=0.6)
    if entangler == "cnot":
        axes.plot(x, target, "o", color="black", mfc="white", markersize=7, mew=0.6)
        axes.plot(x, target, "+", color="black", markersize=7, mew=0.6)


def _heading(axes: Axes, left: float, right: float, text: str) -> None:
    axes.plot([left, right], [-0.6, -0.6], color=GREY, linewidth=0.6)
    axes.text((left + right) / 2, -0.7, text, ha="center", va="bottom", size=7)
