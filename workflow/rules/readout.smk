# What is read from the features.

RIDGE = Stage(PLAN, "results/{variant}/ridge/{cell}.h5")
TUNING = Stage(PLAN, "results/{variant}/tuning/{cell}.h5")
CONDITIONING = Stage(PLAN, "results/{variant}/conditioning/{cell}.h5")
DIAGNOSTICS = Stage(PLAN, "results/{variant}/diagnostics/{cell}.h5")


rule ridge:
    """Train the readout, and forecast the test samples."""
    input:
        RIDGE.inputs,
    output:
        RIDGE.path,
    log:
        RIDGE.log,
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
        RUN_JOB


rule tuning:
    """Choose a model's settings on the training samples, then forecast as `ridge` does."""
    input:
        TUNING.inputs,
    output:
        TUNING.path,
    log:
        TUNING.log,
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
        RUN_JOB


rule conditioning:
    """The extreme singular values of the training rows, which give κ at any α."""
    input:
        CONDITIONING.inputs,
    output:
        CONDITIONING.path,
    log:
        CONDITIONING.log,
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
        RUN_JOB


rule diagnostics:
    """The spectrum, effective rank and held-out skill of the centred features."""
    input:
        DIAGNOSTICS.inputs,
    output:
        DIAGNOSTICS.path,
    log:
        DIAGNOSTICS.log,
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
        RUN_JOB
