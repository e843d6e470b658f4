# The way to a device. Its counts come back through the rule `features`, as the kind `counts`.

from planning import exports

CIRCUITS = step(partial(exports.circuits, PLAN))
QASM = step(partial(exports.qasm, PLAN))


rule circuits:
    """Write every circuit of a cell as OpenQASM, beside a manifest that lists them."""
    input:
        series=CIRCUITS.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        records=CIRCUITS.records,
    output:
        "results/{variant}/circuits/{task}/{size}/{model}/manifest.json",
    log:
        "logs/{variant}/circuits/{task}/{size}/{model}/manifest.json.log",
    wildcard_constraints:
        size=r"[1-9][0-9]*",
    group:
        CIRCUITS.group("features")
    conda:
        ENVIRONMENT
    threads: CIRCUITS.threads
    resources:
        **CIRCUITS.resources,
    params:
        recipe=CIRCUITS.recipe,
    shell:
        CIRCUITS.shell("scripts/circuits.py")


rule qasm:
    """Export the circuit of a task's first sample as OpenQASM."""
    input:
        series=QASM.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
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
