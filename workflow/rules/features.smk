# Reservoirs. A cell is TASK/SIZE/NAME, and `series` is a trajectory or a projection.

FEATURES = step(PLAN.cell_job("features"))


rule features:
    """Run one reservoir per seed over a series."""
    input:
        series=FEATURES.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        records=FEATURES.records,
    output:
        "results/{variant}/features/{cell}.h5",
    log:
        "logs/{variant}/features/{cell}.h5.log",
    group:
        FEATURES.group("features")
    conda:
        ENVIRONMENT
    threads: FEATURES.threads
    resources:
        **FEATURES.resources,
    params:
        recipe=FEATURES.recipe,
    shell:
        FEATURES.shell("scripts/features.py")
