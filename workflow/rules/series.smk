# From a system's equations to the series that a reservoir reads.

TRAJECTORY = Stage(PLAN, "results/{variant}/trajectory/{cell}.h5")
POD = Stage(PLAN, "results/{variant}/pod/{cell}.h5")
PROJECTION = Stage(PLAN, "results/{variant}/projection/{cell}.h5")
LYAPUNOV = Stage(PLAN, "results/{variant}/lyapunov/{cell}.h5")


rule trajectory:
    """Integrate a system."""
    input:
        TRAJECTORY.inputs,
    output:
        TRAJECTORY.path,
    log:
        TRAJECTORY.log,
    group:
        TRAJECTORY.group("series")
    conda:
        ENVIRONMENT
    threads: TRAJECTORY.threads
    resources:
        **TRAJECTORY.resources,
    params:
        recipe=TRAJECTORY.recipe,
    shell:
        RUN_JOB


rule pod:
    """Fit the POD modes of a gridded system, on a run of its own."""
    input:
        POD.inputs,
    output:
        POD.path,
    log:
        POD.log,
    conda:
        ENVIRONMENT
    threads: POD.threads
    resources:
        **POD.resources,
    params:
        recipe=POD.recipe,
    shell:
        RUN_JOB


rule projection:
    """Project each run, and the linear core's forecasts of it, on the POD modes."""
    input:
        PROJECTION.inputs,
    output:
        PROJECTION.path,
    log:
        PROJECTION.log,
    conda:
        ENVIRONMENT
    threads: PROJECTION.threads
    resources:
        **PROJECTION.resources,
    params:
        recipe=PROJECTION.recipe,
    shell:
        RUN_JOB


rule lyapunov:
    """Measure a system's largest Lyapunov exponent."""
    input:
        LYAPUNOV.inputs,
    output:
        LYAPUNOV.path,
    log:
        LYAPUNOV.log,
    group:
        LYAPUNOV.group("series")
    conda:
        ENVIRONMENT
    threads: LYAPUNOV.threads
    resources:
        **LYAPUNOV.resources,
    params:
        recipe=LYAPUNOV.recipe,
    shell:
        RUN_JOB
