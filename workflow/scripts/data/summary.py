"""The few lines that end a run, computed from its results."""

import numpy as np

from qrcflow.core.types import Nested
from qrcflow.report.pages.wording import listed
from qrcflow.report.stats.dataset import best_models, mean_scores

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
    lines.append(_contest("One step ahead", models, "nmse"))
    leads = models[about["model"]]["lead_nmse"].shape[1]
    lines.append(_contest(f"In closed loop over {leads} steps", models, "rollout_nmse"))
    lines += [
        f"Diagnosis of {name} {found['verdict']}."
        for name, found in models.items()
        if "verdict" in found and name != "linear"
    ]
    validated: Nested = {
        n: found.get("validation_cost", found["validation_nmse"])
        for n, found in models.items()
        if "rollout_nmse" in found
    }
    why = ", the best in validation" if validated[about["model"]] == min(validated.values()) else ""
    steps, measured = len(forecast["forecast"]), len(forecast["coverage"])
    reach = f", up to step {measured}" if measured < steps else ""
    lines.append(
        f"Forecast: {steps} steps by {about['model']}{why}. Its {100 * about['level']:g}% band "
        f"covered {np.mean(forecast['coverage']):.0%} of later held-out values{reach}."
    )
    if about["test_rows"] < FEW_TEST_ROWS:
        lines.append("With so few test rows, the scores and the band are rough.")
    return lines + about["warnings"]


def _contest(title: str, models: dict[str, Nested], metric: str) -> str:
    if not (best := best_models(models, metric)):
        return f"{title}, no model won: NMSE has no value, since the test rows are constant."
    outcome = f"{best[0]} won"
    if len(best) > 1:
        outcome = f"no clear winner: the test cannot tell {best[0]} from {listed(best[1:], 'or')}"
    means = ", ".join(f"{name} {value:.4g}" for name, value in mean_scores(models, metric).items())
    return f"{title}, {outcome}. Test NMSE: {means}."
