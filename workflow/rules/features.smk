# Reservoirs.

FEATURES = Stage(PLAN, "results/{variant}/features/{cell}.h5")
QASM = Stage(PLAN, "results/{variant}/qasm/{task}/{size}/{model}/{seed}.qasm", PLAN.qasm)


rule features:
    """Run one reservoir per seed over a series."""
    input:
        FEATURES.inputs,
    output:
        FEATURES.path,
    log:
        FEATURES.log,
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
        RUN_JOB


rule qasm:
    """Export the circuit of a task's first sample as OpenQASM."""
    input:
        QASM.inputs,
    output:
        QASM.path,
    log:
        QASM.log,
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
        RUN_JOB
