# From single cells to whole studies.

SCORES = step(PLAN.scores)
STATISTICS = step(PLAN.statistics)


rule scores:
    """Gather a study's score for each cell, seed and metric."""
    input:
        # Of each stage that its metrics need.
        results=SCORES.input(
            "results",
            "results/{variant}/ridge/{cell}.h5",
            "results/{variant}/tuning/{cell}.h5",
            "results/{variant}/conditioning/{cell}.h5",
            "results/{variant}/diagnostics/{cell}.h5",
            "results/{variant}/concentration/{cell}.h5",
            "results/{variant}/timing/{cell}.h5",
            "results/{variant}/climate/{cell}.h5",
            "results/{variant}/lyapunov/{cell}.h5",
            "results/{variant}/capacity/{cell}.h5",
            "results/{variant}/eigentasks/{cell}.h5",
            "results/{variant}/echo_state/{cell}.h5",
        ),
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
        scores=STATISTICS.input("scores", "results/{variant}/scores/{study}.h5"),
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
