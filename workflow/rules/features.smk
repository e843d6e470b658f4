# Reservoirs. A cell is TASK/SIZE/NAME, and `series` is a trajectory or a projection.

FEATURES = step(PLAN.cell_job("features"))
CONCENTRATION = step(PLAN.cell_job("concentration"))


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


rule concentration:
    """How alike the circuit's outcomes are for different samples, and what that costs a device."""
    input:
        series=CONCENTRATION.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        records=CONCENTRATION.records,
    output:
        "results/{variant}/concentration/{cell}.h5",
    log:
        "logs/{variant}/concentration/{cell}.h5.log",
    group:
        CONCENTRATION.group("features")
    conda:
        ENVIRONMENT
    threads: CONCENTRATION.threads
    resources:
        **CONCENTRATION.resources,
    params:
        recipe=CONCENTRATION.recipe,
    shell:
        CONCENTRATION.shell("scripts/concentration.py")
