# From single cells to whole studies.

SCORES = Stage(PLAN, "results/{variant}/scores/{study}.h5", PLAN.scores)
STATISTICS = Stage(PLAN, "results/{variant}/statistics/{study}.h5", PLAN.statistics)


rule scores:
    """Gather a study's per-seed scores."""
    input:
        SCORES.inputs,
    output:
        SCORES.path,
        report(*SCORES.with_suffixes(".csv"), "../report/scores.rst", "Scores", "{variant}"),
    log:
        SCORES.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: SCORES.threads
    resources:
        **SCORES.resources,
    params:
        recipe=SCORES.recipe,
    shell:
        RUN_JOB


rule statistics:
    """Means, wins, Wilcoxon tests and effect sizes."""
    input:
        STATISTICS.inputs,
    output:
        STATISTICS.path,
    log:
        STATISTICS.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: STATISTICS.threads
    resources:
        **STATISTICS.resources,
    params:
        recipe=STATISTICS.recipe,
    shell:
        RUN_JOB
