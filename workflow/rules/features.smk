# Reservoirs. A cell is TASK/SIZE/NAME, and `series` is a trajectory or a projection.

FEATURES = step(PLAN.cell_job("features"))
QASM = step(PLAN.qasm)


rule features:
    """Run one reservoir per seed over a series."""
    input:
        series=FEATURES.input("series"),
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


rule qasm:
    """Export the circuit of a task's first sample as OpenQASM."""
    input:
        series=QASM.input("series"),
        records=QASM.records,
    output:
        "results/{variant}/qasm/{task}/{size}/{model}/{seed}.qasm",
    log:
        "logs/{variant}/qasm/{task}/{size}/{model}/{seed}.qasm.log",
    group:
        QASM.group("features")
    conda:
        ENVIRONMENT
    threads: QASM.threads
    resources:
        **QASM.resources,
    params:
        recipe=QASM.recipe,
    shell:
        QASM.shell("scripts/qasm.py")
