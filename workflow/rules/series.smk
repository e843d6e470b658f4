# From a system's equations to the series that a reservoir reads.

TRAJECTORY = step(PLAN.cell_job("trajectory"))
POD = step(PLAN.cell_job("pod"))
PROJECTION = step(PLAN.cell_job("projection"))
LYAPUNOV = step(PLAN.cell_job("lyapunov"))


rule trajectory:
    """Simulate a system."""
    input:
        records=TRAJECTORY.records,
    output:
        "results/{variant}/trajectory/{cell}.h5",
    log:
        "logs/{variant}/trajectory/{cell}.h5.log",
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
        TRAJECTORY.shell("scripts/trajectory.py")


rule pod:
    """Fit the POD modes of a gridded system, on a run of its own."""
    input:
        trajectory=POD.input("trajectory", "results/{variant}/trajectory/{cell}.h5"),
        records=POD.records,
    output:
        "results/{variant}/pod/{cell}.h5",
    log:
        "logs/{variant}/pod/{cell}.h5.log",
    conda:
        ENVIRONMENT
    threads: POD.threads
    resources:
        **POD.resources,
    params:
        recipe=POD.recipe,
    shell:
        POD.shell("scripts/pod.py")


rule projection:
    """Project each run, and the linear core's forecasts of it, on the POD modes."""
    input:
        trajectory=PROJECTION.input("trajectory", "results/{variant}/trajectory/{cell}.h5"),
        pod=PROJECTION.input("pod", "results/{variant}/pod/{cell}.h5"),
        records=PROJECTION.records,
    output:
        "results/{variant}/projection/{cell}.h5",
    log:
        "logs/{variant}/projection/{cell}.h5.log",
    conda:
        ENVIRONMENT
    threads: PROJECTION.threads
    resources:
        **PROJECTION.resources,
    params:
        recipe=PROJECTION.recipe,
    shell:
        PROJECTION.shell("scripts/projection.py")


rule lyapunov:
    """Measure a system's largest Lyapunov exponent."""
    input:
        records=LYAPUNOV.records,
    output:
        "results/{variant}/lyapunov/{cell}.h5",
    log:
        "logs/{variant}/lyapunov/{cell}.h5.log",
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
        LYAPUNOV.shell("scripts/lyapunov.py")
