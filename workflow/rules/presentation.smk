# Figures, tables and pages.

FIGURE = Stage(PLAN, "figures/{figure}.{extension}", PLAN.figure)
VARIANT_FIGURE = Stage(PLAN, "figures/{variant}/{figure}.{extension}", PLAN.figure)
TABLE = Stage(PLAN, "results/{variant}/tables/{study}.md", PLAN.table)
REPRODUCTION_PAGE = Stage(PLAN, "results/reproduction.md", PLAN.reproduction)
VERDICT_PAGE = Stage(PLAN, "results/{variant}/verdict.md", PLAN.verdict)


rule figure:
    """Draw a figure of the default variant."""
    input:
        FIGURE.inputs,
    output:
        report(FIGURE.path, "../report/figure.rst", "Figures", "default"),
    log:
        FIGURE.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: FIGURE.threads
    resources:
        **FIGURE.resources,
    params:
        recipe=FIGURE.recipe,
    shell:
        RUN_JOB


rule variant_figure:
    """Draw a figure of any variant."""
    input:
        VARIANT_FIGURE.inputs,
    output:
        report(VARIANT_FIGURE.path, "../report/figure.rst", "Figures", "{variant}"),
    log:
        VARIANT_FIGURE.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: VARIANT_FIGURE.threads
    resources:
        **VARIANT_FIGURE.resources,
    params:
        recipe=VARIANT_FIGURE.recipe,
    shell:
        RUN_JOB


rule table:
    """Write a study's table as Markdown, LaTeX and CSV."""
    input:
        TABLE.inputs,
    output:
        [
            report(path, "../report/table.rst", "Tables", "{variant}")
            for path in TABLE.with_suffixes(".md", ".tex", ".csv")
        ],
    log:
        TABLE.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: TABLE.threads
    resources:
        **TABLE.resources,
    params:
        recipe=TABLE.recipe,
    shell:
        RUN_JOB


rule reproduction_page:
    """Set the paper's numbers beside both variants."""
    input:
        REPRODUCTION_PAGE.inputs,
    output:
        report(REPRODUCTION_PAGE.path, "../report/page.rst", "Pages", "reproduction"),
    log:
        REPRODUCTION_PAGE.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: REPRODUCTION_PAGE.threads
    resources:
        **REPRODUCTION_PAGE.resources,
    params:
        recipe=REPRODUCTION_PAGE.recipe,
    shell:
        RUN_JOB


rule verdict_page:
    """Judge each of the paper's claims by the scores."""
    input:
        VERDICT_PAGE.inputs,
    output:
        report(VERDICT_PAGE.path, "../report/page.rst", "Pages", "{variant}"),
    log:
        VERDICT_PAGE.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: VERDICT_PAGE.threads
    resources:
        **VERDICT_PAGE.resources,
    params:
        recipe=VERDICT_PAGE.recipe,
    shell:
        RUN_JOB
