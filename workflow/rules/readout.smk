# What is read from the features.

RIDGE = step(PLAN.cell_job("ridge"))
TUNING = step(PLAN.cell_job("tuning"))
CONDITIONING = step(PLAN.cell_job("conditioning"))
DIAGNOSTICS = step(PLAN.cell_job("diagnostics"))
TIMING = step(PLAN.cell_job("timing"))


rule ridge:
    """Train the readout, and forecast the test samples."""
    input:
        features=RIDGE.input("features", "results/{variant}/features/{cell}.h5"),
        series=RIDGE.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        # Only for a closed loop that corrects a physical model.
        pod=RIDGE.input("pod", "results/{variant}/pod/{cell}.h5"),
        records=RIDGE.records,
    output:
        "results/{variant}/ridge/{cell}.h5",
    log:
        "logs/{variant}/ridge/{cell}.h5.log",
    group:
        RIDGE.group("readout")
    conda:
        ENVIRONMENT
    threads: RIDGE.threads
    resources:
        **RIDGE.resources,
    params:
        recipe=RIDGE.recipe,
    shell:
        RIDGE.shell("scripts/ridge.py")


rule tuning:
    """Choose a model's settings on the training samples, then forecast as `ridge` does."""
    input:
        series=TUNING.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        pod=TUNING.input("pod", "results/{variant}/pod/{cell}.h5"),
        records=TUNING.records,
    output:
        "results/{variant}/tuning/{cell}.h5",
    log:
        "logs/{variant}/tuning/{cell}.h5.log",
    group:
        TUNING.group("readout")
    conda:
        ENVIRONMENT
    threads: TUNING.threads
    resources:
        **TUNING.resources,
    params:
        recipe=TUNING.recipe,
    shell:
        TUNING.shell("scripts/tuning.py")


rule conditioning:
    """The extreme singular values of the training rows, which give κ at any α."""
    input:
        features=CONDITIONING.input("features", "results/{variant}/features/{cell}.h5"),
        records=CONDITIONING.records,
    output:
        "results/{variant}/conditioning/{cell}.h5",
    log:
        "logs/{variant}/conditioning/{cell}.h5.log",
    group:
        CONDITIONING.group("readout")
    conda:
        ENVIRONMENT
    threads: CONDITIONING.threads
    resources:
        **CONDITIONING.resources,
    params:
        recipe=CONDITIONING.recipe,
    shell:
        CONDITIONING.shell("scripts/conditioning.py")


rule diagnostics:
    """The spectrum, effective rank and held-out skill of the centred features."""
    input:
        features=DIAGNOSTICS.input("features", "results/{variant}/features/{cell}.h5"),
        series=DIAGNOSTICS.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        records=DIAGNOSTICS.records,
    output:
        "results/{variant}/diagnostics/{cell}.h5",
    log:
        "logs/{variant}/diagnostics/{cell}.h5.log",
    group:
        DIAGNOSTICS.group("readout")
    conda:
        ENVIRONMENT
    threads: DIAGNOSTICS.threads
    resources:
        **DIAGNOSTICS.resources,
    params:
        recipe=DIAGNOSTICS.recipe,
    shell:
        DIAGNOSTICS.shell("scripts/diagnostics.py")


rule timing:
    """The CPU time that training the readout takes."""
    input:
        features=TIMING.input("features", "results/{variant}/features/{cell}.h5"),
        series=TIMING.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        records=TIMING.records,
    output:
        "results/{variant}/timing/{cell}.h5",
    log:
        "logs/{variant}/timing/{cell}.h5.log",
    group:
        TIMING.group("readout")
    conda:
        ENVIRONMENT
    threads: TIMING.threads
    resources:
        **TIMING.resources,
    params:
        recipe=TIMING.recipe,
    shell:
        TIMING.shell("scripts/timing.py")
