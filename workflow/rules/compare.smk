# A user's reservoir against the classical models.

from planning.comparison import ComparisonPlan
from qrcflow.comparison.result import FILES

COMPARISON = ComparisonPlan(PLAN, DATASETS)
COMPARE_RECORD = step(COMPARISON.record)
COMPARE_VERDICT = step(COMPARISON.verdict)

COMPARE_OUTPUTS = expand("results/compare/{{name}}/{file}", file=[*FILES, "summary.txt"])
COMPARE_REPORT = {
    "caption": "../report/compare.rst",
    "category": "Compare",
    "subcategory": "{name}",
}


rule compare:
    """Judge `--config reservoir=FILE.py:NAME` on `data=FILE`, or else on the standard tasks."""
    input:
        partial(COMPARISON.targets, COMPARE_OUTPUTS),


rule compare_record:
    """Tune, train and test one model of a comparison, for each seed."""
    input:
        series=COMPARE_RECORD.input(
            "series",
            "results/data/{name}/{table}.h5",
            "results/{variant}/trajectory/{cell}.h5",
        ),
        yours=COMPARE_RECORD.input("yours", "results/compare/{name}/models/{case}/{model}.h5"),
        records=COMPARE_RECORD.records,
    output:
        "results/compare/{name}/models/{case}/{model}.h5",
    log:
        "logs/compare/{name}/models/{case}/{model}.h5.log",
    conda:
        ENVIRONMENT
    threads: COMPARE_RECORD.threads
    resources:
        **COMPARE_RECORD.resources,
    params:
        recipe=COMPARE_RECORD.recipe,
    shell:
        COMPARE_RECORD.shell("scripts/compare/record.py")


rule compare_verdict:
    """Set the records against each other, and write what a referee asks for."""
    input:
        models=COMPARE_VERDICT.input("models", "results/compare/{name}/models/{case}/{model}.h5"),
        series=COMPARE_VERDICT.input("series", "results/data/{name}/{table}.h5"),
        records=COMPARE_VERDICT.records,
    output:
        [report(path, **COMPARE_REPORT) for path in COMPARE_OUTPUTS],
    log:
        "logs/compare/{name}/verdict.md.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: COMPARE_VERDICT.threads
    resources:
        **COMPARE_VERDICT.resources,
    params:
        recipe=COMPARE_VERDICT.recipe,
    shell:
        COMPARE_VERDICT.shell("scripts/compare/verdict.py")
