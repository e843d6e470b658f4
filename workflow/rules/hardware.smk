# The way to a device. Its counts come back through the rule `features`, as the kind `counts`.

from planning import hardware

CIRCUITS = step(partial(hardware.circuits, PLAN))


rule circuits:
    """Write every circuit of a cell as OpenQASM, beside a manifest that lists them."""
    input:
        series=CIRCUITS.input("series"),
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
