"""The few lines that end a run, computed from its results."""

import numpy as np

from qrcflow.core.types import Nested
from qrcflow.report.pages.wording import listed
from qrcflow.report.stats.dataset import best_models, better_than_mean, mean_scores

FEW_TEST_ROWS = 40


def summary(rows: int, forecast: Nested, models: dict[str, Nested]) -> list[str]:
    about, chosen = forecast["about"], models[forecast["about"]["model"]]["chosen"]
    lines = [note for found in models.values() for note in found.get("notes", [])]
    if chosen["modes"]:
        lines.append(
            f"POD keeps {chosen['modes']} modes, with {chosen['kept']:.1%} of the variance."
        )
    lines.append(
        f"Trained on {rows - about['test_rows']:,} rows, tested on {about['test_rows']:,}."
    )
    own, origins = models[about["model"]], len(forecast["origin"])
    title = f"In a backtest of {own['lead_nmse'].shape[1]} steps from {origins} origins"
    lines += [_contest(title, models, "rollout_nmse"), *_divergence(models)]
    lines += [*_against_mean(models, about["model"]), _contest("One step ahead", models, "nmse")]
    lines += [
        f"Diagnosis of {name}, which judges single steps only, {found['verdict']}."
        for name, found in models.items()
        if "verdict" in found and name != "linear"
    ]
    leads_backtest = best_models(models, "rollout_nmse")[:1] == [about["model"]]
    why = ", which had the lowest error in the backtest" * (leads_backtest and len(models) > 1)
    steps, measured = len(forecast["forecast"]), len(forecast["coverage"])
    reach = f", up to step {measured}" if measured < steps else ""
    lines.append(
        f"Forecast: {steps} steps by {about['model']}{why}. There its {100 * about['level']:g}% "
        f"band, set without the test rows, covered {np.mean(forecast['coverage']):.0%}{reach}. "
        f"Its interval score was {forecast['interval_score']:.3g}, and that of the training "
        f"rows' quantiles {forecast['quantile_score']:.3g} (lower is better)."
    )
    if (kept := forecast["backtest"].shape[3]) < (columns := forecast["forecast"].shape[1]):
        lines.append(
            f"backtest.csv holds {kept:,} of the {columns:,} columns; the scores hold all."
        )
    if about["test_rows"] < FEW_TEST_ROWS:
        lines.append("With so few test rows, the scores and the band are rough.")
    return lines + about["warnings"]


def _divergence(models: dict[str, Nested]) -> list[str]:
    shares = [
        f"{100 * share:.2g}% of {name}'s" if share < 0.995 else f"all of {name}'s"
        for name, share in reversed(mean_scores(models, "diverged").items())
        if share
    ]
    return [f"Loops diverged, and were held near the data: {listed(shares)}."] if shares else []


def _against_mean(models: dict[str, Nested], chosen: str) -> list[str]:
    own, plain = (models[chosen][key].mean(axis=0) for key in ("lead_nmse", "mean_lead_nmse"))
    if np.isnan(plain).any():
        return []
    mean = f"the mean of the training rows, whose NMSE is {plain.mean():.4g}"
    if min(mean_scores(models, "rollout_nmse").values()) >= plain.mean():
        return [f"No model beats {mean}."]
    if chosen not in better_than_mean(models):
        return [f"{chosen} is not shown to beat {mean}."]
    line = f"{chosen} beats {mean}"
    # After the peak of these gains, its errors add up to no less than the mean's.
    gains = np.cumsum(plain - own)
    if (last := int(gains.argmax()) + 1) < len(gains):
        line += f", but gains nothing on it after step {last}"
    return [f"{line}."]


def _contest(title: str, models: dict[str, Nested], metric: str) -> str:
    if not (best := best_models(models, metric)):
        return f"{title}, no model won: NMSE has no value, since the test rows are constant."
    outcome = f"{best[0]} won"
    if len(best) > 1:
        outcome = f"no clear winner: the test cannot tell {best[0]} from {listed(best[1:], 'or')}"
    means = ", ".join(f"{name} {value:.4g}" for name, value in mean_scores(models, metric).items())
    return f"{title}, {outcome}. Test NMSE: {means}."
