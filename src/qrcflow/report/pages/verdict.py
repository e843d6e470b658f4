"""The answer to the paper's title, and then each claim with its verdict and evidence."""

from qrcflow.core.types import Row
from qrcflow.report.pages import memory_verdict, realistic, scale_verdict
from qrcflow.report.pages.answer import answer
from qrcflow.report.pages.claims import CLASSICAL, SECTIONS, Claim
from qrcflow.report.pages.wording import listed, name, number
from qrcflow.report.stats.contrasts import leaders, points_of, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.formats import markdown_escape, markdown_text
from qrcflow.stats.rule import typical

METHOD = """\
## How the claims are tested

Each comparison has one test over its whole sweep, by one rule. The ratio of two errors is averaged
geometrically over the sweep. Its 95 % interval, in brackets, joins the spread over the seeds (an
exact signed-rank test) with that over blocks of test rows, where the seeds share those rows. A
model wins if the interval leaves out 1. Where there are several rivals, the strongest at each point
counts. Exceptions are single points that the same rule gives to the other side. Nothing is
corrected for the number of claims or points. With two seeds or fewer, no test of a random model can
decide. The paper's Lorenz-96 data have 20 test rows of one trajectory, so only large differences
show there.
"""
TUNED_STUDIES = "tuned_sizes", "tuned_qubits"


def page(variant: str, studies: dict[str, Study], figures: dict[str, str], picture: str) -> str:
    """`figures` has the path of each study's figure, and `picture` that of the answer's."""
    parts = [
        "# Does the high dimension help?\n",
        *(f"{paragraph}\n" for paragraph in answer(studies)),
        f"![The errors behind this answer]({figures.get('realistic', picture)})\n",
        f"Everything here is computed from the scores of variant {markdown_escape(variant)}.\n",
        *realistic.sections(studies, figures),
    ]
    if "realistic" in figures:
        parts += ["## On noiseless Lorenz-96\n", f"![The errors on Lorenz-96]({picture})\n"]
    parts += scale_verdict.sections(studies, figures)
    for heading, (scope, claims) in SECTIONS.items():
        if claims := [claim for claim in claims if claim.study in studies]:
            parts += [f"## {heading}\n", f"{scope}\n", _table(claims, studies, figures)]
    winners = [row for key in TUNED_STUDIES if key in studies for row in _winners(studies[key])]
    if winners:
        columns = dict.fromkeys(key for row in winners for key in row if key != "best")
        rows = [{key: row.get(key, "") for key in [*columns, "best"]} for row in winners]
        note = "The test MSE of each tuned model, as a geometric mean over the seeds.\n"
        parts += ["## Where each model wins\n", note, markdown_text(rows)]
    return "\n".join([*parts, *memory_verdict.sections(studies, figures), METHOD])


def _table(claims: list[Claim], studies: dict[str, Study], figures: dict[str, str]) -> str:
    head = ["claim", "verdict", "evidence [95 % interval]", "figure"]
    if any(claim.section for claim in claims):
        head.append("in the paper")
    lines = [head, ["---"] * len(head)]
    for claim in claims:
        verdict, evidence = claim.decide(studies)
        link = f"[{claim.study}]({figures[claim.study]})"
        lines.append([claim.text, f"**{verdict}**", evidence, link, claim.section][: len(head)])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _winners(study: Study) -> list[Row]:
    present = study.distinct("model", metric="teacher_mse")
    labels = {m: name(m, say_tuned=False).removeprefix("the ") for m in ("qrc_tuned", *CLASSICAL)}
    models, rows = [model for model in labels if model in present], []
    for point in points_of(study) if models else []:
        row: Row = {"study": study.name, "variables": point["size"]}
        row["qubits"] = point.get("qubits") or point["size"]
        for model in models:
            row[labels[model]] = number(typical(scores_at(study, "teacher_mse", model, [point]))[0])
        best = [labels[model] for model in leaders(study, "teacher_mse", models, point)]
        rows.append(row | {"best": best[0] if len(best) == 1 else f"undecided: {listed(best)}"})
    return rows
