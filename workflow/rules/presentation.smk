# Figures, tables and pages.

FIGURE = step(PLAN.figure)
TABLE = step(PLAN.table)
REPRODUCTION = step(PLAN.reproduction)
VERDICT = step(PLAN.verdict)

TABLE_REPORT = {"caption": "../report/table.rst", "category": "Tables", "subcategory": "{variant}"}


rule figure:
    """Draw a figure of the default variant."""
    input:
        scores=FIGURE.input("scores", "results/{variant}/scores/{study}.h5"),
        statistics=FIGURE.input("statistics", "results/{variant}/statistics/{study}.h5"),
        # This and the next only for swe_pod.
        trajectory=FIGURE.input("trajectory", "results/{variant}/trajectory/{cell}.h5"),
        pod=FIGURE.input("pod", "results/{variant}/pod/{cell}.h5"),
        records=FIGURE.records,
    output:
        report("figures/{figure}.{extension}", "../report/figure.rst", "Figures", "default"),
    log:
        "logs/figures/{figure}.{extension}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: FIGURE.threads
    resources:
        **FIGURE.resources,
    params:
        recipe=FIGURE.recipe,
    shell:
        FIGURE.shell("scripts/figure.py")


use rule figure as variant_figure with:
    output:
        report(
            "figures/{variant}/{figure}.{extension}",
            "../report/figure.rst",
            "Figures",
            "{variant}",
        ),
    log:
        "logs/figures/{variant}/{figure}.{extension}.log",


rule table:
    """Write a study's table as Markdown, LaTeX and CSV."""
    input:
        scores=TABLE.input("scores", "results/{variant}/scores/{study}.h5"),
        statistics=TABLE.input("statistics", "results/{variant}/statistics/{study}.h5"),
        records=TABLE.records,
    output:
        report("results/{variant}/tables/{study}.md", **TABLE_REPORT),
        report("results/{variant}/tables/{study}.tex", **TABLE_REPORT),
        report("results/{variant}/tables/{study}.csv", **TABLE_REPORT),
    log:
        "logs/{variant}/tables/{study}.md.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: TABLE.threads
    resources:
        **TABLE.resources,
    params:
        recipe=TABLE.recipe,
    shell:
        TABLE.shell("scripts/table.py")


rule reproduction_page:
    """Set the paper's numbers beside those of three variants."""
    input:
        scores=REPRODUCTION.input("scores", "results/{variant}/scores/{study}.h5"),
        statistics=REPRODUCTION.input("statistics", "results/{variant}/statistics/{study}.h5"),
        records=REPRODUCTION.records,
    output:
        report("results/reproduction.md", "../report/page.rst", "Pages", "reproduction"),
    log:
        "logs/reproduction.md.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: REPRODUCTION.threads
    resources:
        **REPRODUCTION.resources,
    params:
        recipe=REPRODUCTION.recipe,
    shell:
        REPRODUCTION.shell("scripts/reproduction.py")


rule verdict_page:
    """Judge each of the paper's claims by the scores."""
    input:
        scores=VERDICT.input("scores", "results/{variant}/scores/{study}.h5"),
        statistics=VERDICT.input("statistics", "results/{variant}/statistics/{study}.h5"),
        records=VERDICT.records,
    output:
        report("results/{variant}/verdict.md", "../report/page.rst", "Pages", "{variant}"),
    log:
        "logs/{variant}/verdict.md.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: VERDICT.threads
    resources:
        **VERDICT.resources,
    params:
        recipe=VERDICT.recipe,
    shell:
        VERDICT.shell("scripts/verdict.py")
