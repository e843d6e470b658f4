"""κ − 1 and the errors at many qubits, beside the tuned errors and the kernel's concentration."""

from collections.abc import Iterable
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from qrcflow.metrics import metric_named
from qrcflow.report.plots.labels import size_label
from qrcflow.report.plots.studies.metrics import draw_instead
from qrcflow.report.plots.style import (
    BLUE,
    GREY,
    PAGE,
    legend_below,
    log_axis,
    model_styles,
    new_figure,
)
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.numbers import power_of_ten
from qrcflow.tasks import systems

ERROR = "teacher_mse"
SIZE_TICKS = (5, 10, 30, 100, 300, 1000)
EXPONENT_TICKS = np.array([0, 3, 10, 30, 100, 300])
# Where a study has these, the others' κ is left out, which would hide them.
KAPPA_MODELS = ("qrc", "blind", "esn_limit", "qrc_equal_norm", "esn_limit_equal_norm")
TWINS = {"qrc_mps_tuned": "qrc", "polynomial_kernel_tuned": "polynomial_kernel_equal_norm"}
KERNEL_PANELS = {
    "kernel_overlap": "Concentration",
    "narrow_span": "Angles that prevent it",
    "shots_to_resolve": "What a device would need",
}


def draw(*studies: Study) -> Figure:
    """Panels for whichever of κ − 1, the error and the kernel's metrics the studies have."""
    studies, first = tuple(study for study in studies if not study.swept), studies[0]
    kappas, errors, kernels = (
        [study for study in studies if set(metrics) <= set(study.distinct("metric"))]
        for metrics in (["kappa_excess"], [ERROR], KERNEL_PANELS)
    )
    if not any(study is first for study in kappas + errors + kernels):
        return draw_instead(
            first, "kappa_excess, teacher_mse or the kernel's metrics, and no sweep"
        )
    count = len(kappas) + len(errors) + (len(KERNEL_PANELS) if kernels else 0)
    rows, models = -(-count // 3), [m for study in kappas + errors for m in study.distinct("model")]
    figure, panels = new_figure(PAGE, 2.5 * rows + (0.8 if models else 0.2), rows, min(count, 3))
    styles = model_styles(list(map(_untuned, models)))
    for model in styles:
        if model.startswith("local_"):  # Each shares its colour with the same kernel on all inputs.
            styles[model] |= {"markerfacecolor": "white", "markersize": 4.5, "markeredgewidth": 0.7}

    free = iter(panels)
    for study, axes in zip(kappas, free, strict=False):
        present = study.distinct("model", metric="kappa_excess")
        for model in [model for model in present if model in KAPPA_MODELS] or present:
            _draw_line(axes, study, "kappa_excess", model, styles[_untuned(model)], True)
        _finish(axes, study, "kappa_excess", "Conditioning", as_exponent=True)
    for study, axes in zip(errors, free, strict=False):
        for model in study.distinct("model", metric=ERROR):
            _draw_line(axes, study, ERROR, model, styles[_untuned(model)])
        is_tuned = any(cell.settings.search for cell in study.cells)
        _finish(axes, study, ERROR, f"{'Tuned' if is_tuned else 'Not tuned'}, {_samples(study)}")
    if kernels:
        _draw_kernels([next(free) for _ in KERNEL_PANELS], kernels)
    for unused in free:
        unused.remove()
    for letter, axes in zip(ascii_lowercase, figure.axes if count > 1 else [], strict=False):
        axes.set_title(f"({letter}) {axes.get_title('left')}", loc="left")
    title = (
        f"{systems.load(first.cells[0].settings).title}: geometric means and ranges over the seeds"
    )
    figure.suptitle(title + (". Axes of many decades are compressed." if kappas or kernels else ""))
    if models:
        legend_below(figure, 4)
    return figure


def _draw_kernels(panels: list[Axes], studies: list[Study]) -> None:
    """These panels show the QRC alone, so they have legends of their own."""
    for axes, (metric, title) in zip(panels, KERNEL_PANELS.items(), strict=True):
        as_exponent, entries = metric != "narrow_span", {}
        for study, marker, line in zip(studies, "oD", ("-", "--"), strict=False):
            style = {"color": BLUE, "marker": marker, "linestyle": line, "markerfacecolor": "white"}
            model = study.distinct("model", metric=metric)[0]
            _draw_line(axes, study, metric, model, style, as_exponent)
            entries[f"QRC, {_samples(study)}"] = axes.lines[-1]
        if metric == "shots_to_resolve":
            sizes = np.geomspace(*np.sort(studies[0].distinct("size"))[[0, -1]])
            axes.plot(sizes, sizes * np.log10(2), color=GREY, linestyle=":")
            entries["one for each outcome"] = axes.lines[-1]
        _finish(axes, studies[0], metric, title, as_exponent)
        if metric == "narrow_span":
            axes.set_ylabel(f"{axes.get_ylabel()} (rad)")
        axes.legend(entries.values(), entries.keys(), fontsize=6)


def _draw_line(
    axes: Axes,
    study: Study,
    metric: str,
    model: str,
    style: dict[str, Any],
    as_exponent: bool = False,
) -> None:
    sizes = sorted(study.distinct("size", metric=metric, model=model))
    values = np.array([study.values(metric=metric, model=model, size=size) for size in sizes])
    exponents = np.log10(np.where((values > 0) & np.isfinite(values), values, np.nan))
    curves = np.array([exponents.mean(axis=1), exponents.min(axis=1), exponents.max(axis=1)])
    mean, low, high = curves if as_exponent else 10**curves
    axes.fill_between(sizes, low, high, color=style["color"], alpha=0.15, linewidth=0)
    # The QRC and the blind reservoir often coincide, and both must stay in sight.
    axes.plot(sizes, mean, **style, zorder={"blind": 4, "qrc": 3}.get(model, 2))


def _finish(axes: Axes, study: Study, metric: str, title: str, as_exponent: bool = False) -> None:
    """Hundreds of decades fit on an axis if the exponent itself is spaced logarithmically."""
    if as_exponent:
        axes.set_yscale("asinh", linear_width=3)
        axes.autoscale_view()
        ticks = _within(np.union1d(-EXPONENT_TICKS, EXPONENT_TICKS), axes.get_ylim())
        if len(ticks) > 1:
            axes.set_yticks(ticks, [power_of_ten(tick) if tick else "1" for tick in ticks])
        else:
            axes.yaxis.set_major_formatter(lambda exponent, _: f"{10**exponent:.2g}")
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        log_axis(axes)
    axes.set_xscale("log")
    ticks = _within(SIZE_TICKS, axes.get_xlim()) or study.distinct("size")
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlabel=size_label(study), ylabel=metric_named(metric).label)
    axes.set_title(title, loc="left")


def _within(ticks: Iterable[int], limits: tuple[float, float]) -> list[int]:
    return [tick for tick in ticks if limits[0] <= tick <= limits[1]]


def _untuned(model: str) -> str:
    """A tuned model has a panel of its own, and so can share its twin's look."""
    return TWINS.get(model, model.removesuffix("_tuned"))


def _samples(study: Study) -> str:
    spinup = study.cells[0].settings.values.get("l96", {}).get("spinup")
    return {None: "on its series", 0: "from rest"}.get(spinup, "on the attractor")
