# What a reservoir can compute, whatever the task.

CAPACITY = step(PLAN.cell_job("capacity"))
EIGENTASKS = step(PLAN.cell_job("eigentasks"))
ECHO_STATE = step(PLAN.cell_job("echo_state"))


rule capacity:
    """Drive a reservoir with uniform inputs, and split its capacity by degree and delay."""
    input:
        records=CAPACITY.records,
    output:
        "results/{variant}/capacity/{cell}.h5",
    log:
        "logs/{variant}/capacity/{cell}.h5.log",
    group:
        CAPACITY.group("features")
    conda:
        ENVIRONMENT
    threads: CAPACITY.threads
    resources:
        **CAPACITY.resources,
    params:
        recipe=CAPACITY.recipe,
    shell:
        CAPACITY.shell("scripts/capacity.py")


rule eigentasks:
    """Count the features that a given number of shots can resolve."""
    input:
        features=EIGENTASKS.input("features", "results/{variant}/features/{cell}.h5"),
        records=EIGENTASKS.records,
    output:
        "results/{variant}/eigentasks/{cell}.h5",
    log:
        "logs/{variant}/eigentasks/{cell}.h5.log",
    group:
        EIGENTASKS.group("readout")
    conda:
        ENVIRONMENT
    threads: EIGENTASKS.threads
    resources:
        **EIGENTASKS.resources,
    params:
        recipe=EIGENTASKS.recipe,
    shell:
        EIGENTASKS.shell("scripts/eigentasks.py")


rule echo_state:
    """Test whether two states of a reservoir converge under the task's inputs."""
    input:
        series=ECHO_STATE.input(
            "series",
            "results/{variant}/trajectory/{cell}.h5",
            "results/{variant}/projection/{cell}.h5",
        ),
        records=ECHO_STATE.records,
    output:
        "results/{variant}/echo_state/{cell}.h5",
    log:
        "logs/{variant}/echo_state/{cell}.h5.log",
    group:
        ECHO_STATE.group("features")
    conda:
        ENVIRONMENT
    threads: ECHO_STATE.threads
    resources:
        **ECHO_STATE.resources,
    params:
        recipe=ECHO_STATE.recipe,
    shell:
        ECHO_STATE.shell("scripts/echo_state.py")
