"""The paper's numbers and comparisons beside those of each variant."""

import numpy as np

from qrcflow.core.types import Row
from qrcflow.report.pages.claims import CONTROLS, PAPER
from qrcflow.report.pages.judges import HOLDS, NOT_RUN
from qrcflow.report.pages.printed import PRINTED
from qrcflow.report.stats.contrasts import NotRunError
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import compare, group, summarize, where
from qrcflow.report.tables.formats import markdown_text
from qrcflow.report.tables.numbers import extent, rounded, spread

Variants = dict[str, dict[str, Study]]
"""Variant → study name → study."""

# Study → its heading, and how closely `published` must match each seed. Chaos amplifies rounding
# in the shallow-water runs.
SECTIONS = {
    "conditioning": ("Conditioning on Lorenz-96", 1e-5),
    "l96": ("Lorenz-96 test error", 1e-5),
    "block_a": ("Shallow water, Block A", 2e-3),
    "block_b": ("Shallow water, Block B", 2e-3),
}
INTRODUCTION = """# The paper, reproduced

T. Pandey, *A Quantum Reservoir Architecture for Chaotic Forecasting and a Test of Whether Its High
Dimension Helps*. Variant `published` has the settings behind the paper's numbers. `default` has
the architecture in its text, and otherwise follows the author's runs. `literal` follows the text
to the letter. The sign ≠ marks each result that differs from what the paper prints or claims.
"""
PER_SEED = """## Every cell, beside the author's own results

The column `paper` is computed from the author's per-seed results. Values are mean ± std over seeds;
comparisons are seeds won–lost by the QRC, with the exact Wilcoxon p.
"""
DIFFERS = " ≠"


def page(reference: dict[str, list[Row]], variants: Variants) -> str:
    parts = [INTRODUCTION, *_numbers(variants), *_claims(variants), _controls(variants), PER_SEED]
    for name, (heading, tolerance) in SECTIONS.items():
        studies = {variant: found[name] for variant, found in variants.items()}
        scores = reference[name]
        pairs = [("qrc", model) for (model,) in group(scores, ["model"]) if model != "qrc"]
        paper = Study(name, [], scores, summarize(scores, []), compare(scores, [], pairs), [])
        parts += [f"### {heading}\n", _agreement(paper, studies["published"], tolerance)]
        symbol, columns = studies["published"].size_symbol, {"paper": paper, **studies}
        parts += [markdown_text(_means(symbol, columns)), markdown_text(_tests(symbol, columns))]
    return "\n".join(parts)


def _numbers(variants: Variants) -> list[str]:
    rows = []
    for printed in PRINTED:
        row = {"where": printed.section, "quantity": printed.quantity, "the paper": printed.text}
        for variant, studies in variants.items():
            try:
                ours = printed.compute(studies)
                row[variant] = ours if ours == printed.text else ours + DIFFERS
            except NotRunError:
                row[variant] = NOT_RUN
        rows.append(row)
    computed = [row for row in rows if row["published"] != NOT_RUN]
    differing = [row for row in computed if row["published"].endswith(DIFFERS)]
    columns = "where", "quantity", "the paper", "published"
    shown = [{key: row[key] for key in columns} for row in differing]
    return [
        "## Where the text differs from its own runs\n",
        f"Of the {len(rows)} results that the paper prints, `published` computed {len(computed)}, "
        f"and {len(differing)} of them differ.\n",
        *([markdown_text(shown)] if shown else []),
        "## Every number that the paper prints\n",
        markdown_text(rows),
    ]


def _claims(variants: Variants) -> list[str]:
    rows, evidence = [], []
    for claim in PAPER:
        found = {variant: claim.decide(studies) for variant, studies in variants.items()}
        marked = {
            variant: verdict if verdict in (HOLDS, NOT_RUN) else verdict + DIFFERS
            for variant, (verdict, _) in found.items()
        }
        rows.append({"where": claim.section, "claim": claim.text} | marked)
        for text in dict.fromkeys(each.evidence for each in found.values()):
            names = ", ".join(variant for variant, each in found.items() if each.evidence == text)
            evidence.append({"claim": claim.text, "variant": names, "evidence": text})
    return [
        "## Every comparison that the paper makes\n",
        markdown_text(rows),
        "## Does a conclusion change under `literal`?\n",
        _changes(variants["default"], variants["literal"]),
        "## The evidence for each comparison\n",
        "Each has one test over its whole sweep, as on the verdict page, and a 95 % interval.\n",
        markdown_text(evidence),
    ]


def _changes(default: dict[str, Study], literal: dict[str, Study]) -> str:
    verdicts = [
        {"claim": claim.text, "default": before, "literal": claim.decide(literal).verdict}
        for claim in [*PAPER, *CONTROLS]
        if (before := claim.decide(default).verdict) != NOT_RUN
    ]
    changed = [row for row in verdicts if row["default"] != row["literal"]]
    text = (
        f"Of {len(verdicts)} verdicts on the paper's claims and on our controls, "
        f"{len(changed) or 'none'} {'differ' if len(changed) > 1 else 'differs'} between "
        "`default` and `literal`.\n"
    )
    caution = (
        "In `literal` all seeds share one shallow-water run, so a change may come from that run "
        "as well as from the settings.\n"
    )
    return f"{text}{caution}\n{markdown_text(changed)}" if changed else text


def _agreement(paper: Study, ours: Study, tolerance: float) -> str:
    keys = ["size", "model", "seed", "metric"]
    found = group(ours.scores, keys)
    errors = [
        abs(found[key][0]["value"] / row["value"] - 1)
        for key, (row,) in group(paper.scores, keys).items()
        if key in found
    ]
    if not errors:
        return "`published` ran none of the paper's cells.\n"
    return (
        f"`published` ran {len(errors)} of the paper's {len(paper.scores)} per-seed values, and "
        f"{sum(error <= tolerance for error in errors)} match within {tolerance:g}. "
        f"The largest relative difference is {max(errors):.1e}.\n"
    )


def _means(symbol: str, columns: dict[str, Study]) -> list[Row]:
    rows = []
    for size, metric, model in group(columns["paper"].summary, ["size", "metric", "model"]):
        row = {symbol: size, "metric": metric, "model": model}
        for name, study in columns.items():
            found = where(study.summary, size=size, metric=metric, model=model)
            row[name] = spread(found[0]) if found else NOT_RUN
        rows.append(row)
    return rows


def _tests(symbol: str, columns: dict[str, Study]) -> list[Row]:
    rows = []
    for metric, rival, size in group(columns["paper"].comparisons, ["metric", "against", "size"]):
        row = {symbol: size, "metric": metric, "QRC against": rival}
        for name, study in columns.items():
            found = where(study.comparisons, size=size, metric=metric, model="qrc", against=rival)
            row[name] = _outcome(found[-1]) if found else NOT_RUN
        rows.append(row)
    return rows


def _outcome(test: Row) -> str:
    text = f"{test['wins']}–{test['losses']}, p = {rounded(test['p'], 2)}"
    if test["metric"] == "kappa":
        text += f", ratio {rounded(1 / test['ratio'])}"
    return f"{text}, flagged by the audit" if test["audit"] else text


def _mean(study: Study, **wanted: object) -> str:
    """The mean over seeds, as a range over the sizes."""
    rows = where(study.summary, **wanted)
    return extent(row["mean"] for row in rows) if rows else NOT_RUN


def _controls(variants: Variants) -> str:
    quantities: dict[str, tuple[str, Row]] = {
        "Lorenz-96 MSE: QRC": ("l96", {"model": "qrc"}),
        "Lorenz-96 MSE: last training state held": ("l96", {"model": "persistence_held"}),
        "Lorenz-96 MSE: previous sample repeated": ("l96", {"model": "persistence"}),
        "Lorenz-96 MSE: blind": ("controls", {"model": "blind", "metric": "teacher_mse"}),
    }
    for model in ("qrc", "persistence"):
        quantities[f"Block A MSE: {model}"] = ("block_a", {"model": model, "metric": "teacher_mse"})
    for size, model in [(size, model) for size in (5, 11) for model in ("qrc", "blind")]:
        wanted = {"model": model, "metric": "kappa", "size": size}
        quantities[f"κ at N = {size}: {model}"] = ("controls", wanted)
    for model in ("qrc", "blind", "linear"):
        wanted = {"model": model, "metric": "lead1_mse", "size": 6}
        quantities[f"Block B lead 1 at K = 6: {model}"] = ("controls_block_b", wanted)
    rows = [
        {"quantity": label}
        | {name: _mean(found[study], **wanted) for name, found in variants.items()}
        for label, (study, wanted) in quantities.items()
    ]
    gap: Row = {"quantity": "At equal norm, κ of the ESN over κ of the QRC"}
    lower: Row = {"quantity": "At equal norm, sizes where the ESN has the lower error"}
    for name, studies in variants.items():
        equal = where(studies["controls"].comparisons, against="esn_equal_norm")
        gap[name] = extent(np.reciprocal(row["ratio"]) for row in where(equal, metric="kappa"))
        won = where(equal, metric="teacher_mse", winner="esn_equal_norm")
        lower[name] = ", ".join(str(row["size"]) for row in won) or "none"
    note = "Ranges run over the sizes. `blind` ignores its input.\n\n"
    return f"## Controls that the paper does not have\n\n{note}" + markdown_text(
        [*rows, gap, lower]
    )
