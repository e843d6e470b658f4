"""For each claim: whether it holds, by how much, and the figure that shows it."""

from qrcflow.report.pages.claims import SECTIONS, Claim
from qrcflow.report.stats.paired import SIGNIFICANT
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.formats import markdown_escape

RULES = f"""\
A cell is one size or one point of a sweep. It is won or lost if the exact Wilcoxon p over the
seeds is below {SIGNIFICANT}. A claim **holds** if every cell is won, **holds in part** if some
are won and none lost, is **mixed** if there are both, **fails** if some are lost and none won, and
is otherwise **not shown**. Ratios are of means, and below 1 favours the QRC; the tables give
each one's interval. With n seeds p is at least 2/2ⁿ, so no cell can be decided with five seeds or
fewer, and with eight, Holm's correction leaves none significant in a sweep of seven or more.
"""


def page(variant: str, studies: dict[str, Study], figures: dict[str, str]) -> str:
    """`figures` has the path of each study's figure, from where the page is stored."""
    parts = [f"# Does the high dimension help? Variant {markdown_escape(variant)}\n"]
    for heading, claims in SECTIONS.items():
        lines = [_line(claim, studies, figures) for claim in claims if claim.study in studies]
        head = "| claim | verdict | by how much | figure |\n| --- | --- | --- | --- |\n"
        parts += [f"## {heading}\n", head + "".join(lines)]
    return "\n".join([*parts, RULES])


def _line(claim: Claim, studies: dict[str, Study], figures: dict[str, str]) -> str:
    verdict, evidence = claim.judge(studies[claim.study])
    link = f"[{claim.study}]({figures[claim.study]})"
    return f"| {claim.text} | **{verdict}** | {markdown_escape(evidence)} | {link} |\n"
