# Users' own data.

from planning.dataset import FIGURE_PATHS
from planning.datasets import Datasets, print_summaries

DATASETS = Datasets(PLAN.config)
DATA_SERIES = Stage(PLAN, "results/data/{name}/{table}.h5", DATASETS.finder("table"))
DATA_TUNING = Stage(PLAN, "results/data/{name}/tuning/{model}.h5", DATASETS.finder("tuning"))
DATA_EVALUATION = Stage(
    PLAN, "results/data/{name}/evaluation/{model}.h5", DATASETS.finder("evaluation")
)
DATA_MODEL = Stage(PLAN, "results/data/{name}/model.h5", DATASETS.finder("model"))
DATA_FORECAST = Stage(PLAN, "results/data/{name}/forecast.h5", DATASETS.finder("forecast"))
DATA_SCORES = Stage(PLAN, "results/data/{name}/scores.csv", DATASETS.finder("scores"))
DATA_FIGURES = Stage(PLAN, FIGURE_PATHS[0], DATASETS.finder("figures"))

DATA_REPORT = {"caption": "../report/data.rst", "category": "Your data", "subcategory": "{name}"}


# Or a file called trajectory.csv would pass for a stage of a variant called data.
wildcard_constraints:
    variant=r"(?!data/)[^/]+",
    name=r"[^/]+",
    table="series|features",


onsuccess:
    print_summaries(workflow.dag.jobs)


rule forecast:
    """Forecast and diagnose `--config data=FILE`, or else every entry of `datasets`."""
    input:
        DATASETS.targets,


rule data_series:
    """Read a data file, or a file of features that were measured elsewhere."""
    input:
        DATA_SERIES.inputs,
    output:
        DATA_SERIES.path,
    log:
        DATA_SERIES.log,
    conda:
        ENVIRONMENT
    threads: DATA_SERIES.threads
    resources:
        **DATA_SERIES.resources,
    params:
        recipe=DATA_SERIES.recipe,
    shell:
        RUN_JOB


rule data_tuning:
    """Choose one model's settings on the training rows, and diagnose its features."""
    input:
        DATA_TUNING.inputs,
    output:
        DATA_TUNING.path,
    log:
        DATA_TUNING.log,
    group:
        DATA_TUNING.group("features")
    conda:
        ENVIRONMENT
    threads: DATA_TUNING.threads
    resources:
        **DATA_TUNING.resources,
    params:
        recipe=DATA_TUNING.recipe,
    shell:
        RUN_JOB


rule data_evaluation:
    """Score one model on the test rows."""
    input:
        DATA_EVALUATION.inputs,
    output:
        DATA_EVALUATION.path,
    log:
        DATA_EVALUATION.log,
    group:
        DATA_EVALUATION.group("readout")
    conda:
        ENVIRONMENT
    threads: DATA_EVALUATION.threads
    resources:
        **DATA_EVALUATION.resources,
    params:
        recipe=DATA_EVALUATION.recipe,
    shell:
        RUN_JOB


rule data_model:
    """Train the model that validated best on every row, and save it."""
    input:
        DATA_MODEL.inputs,
    output:
        DATA_MODEL.path,
    log:
        DATA_MODEL.log,
    conda:
        ENVIRONMENT
    threads: DATA_MODEL.threads
    resources:
        **DATA_MODEL.resources,
    params:
        recipe=DATA_MODEL.recipe,
    shell:
        RUN_JOB


rule data_forecast:
    """Forecast past the end of the data, with a band."""
    input:
        DATA_FORECAST.inputs,
    output:
        DATA_FORECAST.path,
        report("results/data/{name}/forecast.csv", **DATA_REPORT),
    log:
        DATA_FORECAST.log,
    conda:
        ENVIRONMENT
    threads: DATA_FORECAST.threads
    resources:
        **DATA_FORECAST.resources,
    params:
        recipe=DATA_FORECAST.recipe,
    shell:
        RUN_JOB


rule data_scores:
    """Gather the scores, and sum them up in a few lines."""
    input:
        DATA_SCORES.inputs,
    output:
        report(DATA_SCORES.path, **DATA_REPORT),
        "results/data/{name}/summary.txt",
    log:
        DATA_SCORES.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: DATA_SCORES.threads
    resources:
        **DATA_SCORES.resources,
    params:
        recipe=DATA_SCORES.recipe,
    shell:
        RUN_JOB


rule data_figures:
    """Draw the forecast, the errors and the diagnostics."""
    input:
        DATA_FIGURES.inputs,
    output:
        [report(path, **DATA_REPORT) for path in FIGURE_PATHS],
    log:
        DATA_FIGURES.log,
    localrule: True
    conda:
        ENVIRONMENT
    threads: DATA_FIGURES.threads
    resources:
        **DATA_FIGURES.resources,
    params:
        recipe=DATA_FIGURES.recipe,
    shell:
        RUN_JOB
