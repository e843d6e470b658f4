# From single cells to whole studies.

SCORES = step(PLAN.scores)
STATISTICS = step(PLAN.statistics)


rule scores:
    """Gather a study's score for each cell, seed and metric."""
    input:
        results=SCORES.input("results"),  # of each stage that its metrics need
        records=SCORES.records,
    output:
        "results/{variant}/scores/{study}.h5",
        report(
            "results/{variant}/scores/{study}.csv", "../report/scores.rst", "Scores", "{variant}"
        ),
    log:
        "logs/{variant}/scores/{study}.h5.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: SCORES.threads
    resources:
        **SCORES.resources,
    params:
        recipe=SCORES.recipe,
    shell:
        SCORES.shell("scripts/scores.py")


rule statistics:
    """Means, wins, Wilcoxon tests and effect sizes."""
    input:
        scores=STATISTICS.input("scores"),
        records=STATISTICS.records,
    output:
        "results/{variant}/statistics/{study}.h5",
    log:
        "logs/{variant}/statistics/{study}.h5.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: STATISTICS.threads
    resources:
        **STATISTICS.resources,
    params:
        recipe=STATISTICS.recipe,
    shell:
        STATISTICS.shell("scripts/statistics.py")
