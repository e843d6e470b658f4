# What a long closed loop does after it has lost the true trajectory.

CLIMATE = step(PLAN.cell_job("climate"))


rule climate:
    """Compare a long closed loop's distribution, spectrum and exponents with the system's."""
    input:
        series=CLIMATE.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        # For the settings that a search chose.
        ridge=CLIMATE.input(
            "ridge", "results/{variant}/ridge/{cell}.h5", "results/{variant}/tuning/{cell}.h5"
        ),
        records=CLIMATE.records,
    output:
        "results/{variant}/climate/{cell}.h5",
    log:
        "logs/{variant}/climate/{cell}.h5.log",
    conda:
        ENVIRONMENT
    threads: CLIMATE.threads
    resources:
        **CLIMATE.resources,
    params:
        recipe=CLIMATE.recipe,
    shell:
        CLIMATE.shell("scripts/climate.py")
