# Users' own data.

from planning.dataset import COLLECTION_FILES, FIGURES, FORMS
from planning.datasets import Datasets, print_summaries

DATASETS = Datasets(config, PLAN.set_by_user)
DATA_SERIES = step(DATASETS.finder("table"))
DATA_TUNING = step(DATASETS.finder("tuning"))
DATA_EVALUATION = step(DATASETS.finder("evaluation"))
DATA_MEASURED = step(DATASETS.finder("measured"))
DATA_MODEL = step(DATASETS.finder("model"))
DATA_FORECAST = step(DATASETS.finder("forecast"))
DATA_SCORES = step(DATASETS.finder("scores"))
DATA_FIGURES = step(DATASETS.finder("figures"))
DATA_PART = step(DATASETS.finder("part"))
DATA_COLLECTION = step(DATASETS.finder("collection"))

COLLECTION_OUTPUTS = expand("results/data/{{name}}/collection/{file}", file=COLLECTION_FILES)
COLLECTION_OUTPUTS += expand("figures/data/{{name}}/collection.{form}", form=FORMS)
DATA_FIGURE_FILES = expand("figures/data/{{name}}/{figure}.{form}", figure=FIGURES, form=FORMS)
DATA_REPORT = {"caption": "../report/data.rst", "category": "Your data", "subcategory": "{name}"}


# Or a file called trajectory.csv would pass for a stage of a variant called data, and a reservoir
# called features for a stage of one called compare. That name stays free for a user's variant.
wildcard_constraints:
    variant=r"(?!data/)[^/]+" if "compare" in config["variants"] else r"(?!data/|compare/)[^/]+",
    name=r"[^/]+",
    table="series|features|labelled",


onsuccess:
    print_summaries(RUN.snakemake.jobs())


rule forecast:
    """Forecast and diagnose `--config data=FILE`, or else every entry of `datasets`."""
    input:
        DATASETS.targets,


rule data_series:
    """Read a data file, or a file of features that were measured elsewhere."""
    input:
        records=DATA_SERIES.records,
    output:
        "results/data/{name}/{table}.h5",
    log:
        "logs/data/{name}/{table}.h5.log",
    conda:
        ENVIRONMENT
    threads: DATA_SERIES.threads
    resources:
        **DATA_SERIES.resources,
    params:
        recipe=DATA_SERIES.recipe,
    shell:
        DATA_SERIES.shell("scripts/data/series.py")


rule data_tuning:
    """Choose one model's settings on the training rows, and diagnose its features."""
    input:
        series=DATA_TUNING.input("series", "results/data/{name}/{table}.h5"),
        records=DATA_TUNING.records,
    output:
        "results/data/{name}/tuning/{model}.h5",
    log:
        "logs/data/{name}/tuning/{model}.h5.log",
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
        DATA_TUNING.shell("scripts/data/tuning.py")


rule data_evaluation:
    """Score one model on the test rows, one step ahead and in a backtest."""
    input:
        series=DATA_EVALUATION.input("series", "results/data/{name}/{table}.h5"),
        tuning=DATA_EVALUATION.input("tuning", "results/data/{name}/tuning/{model}.h5"),
        records=DATA_EVALUATION.records,
    output:
        "results/data/{name}/evaluation/{model}.h5",
    log:
        "logs/data/{name}/evaluation/{model}.h5.log",
    wildcard_constraints:
        model=r"(?!measured\.h5)[^/]+",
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
        DATA_EVALUATION.shell("scripts/data/evaluation.py")


rule data_measured:
    """Score the features that were measured elsewhere."""
    input:
        series=DATA_MEASURED.input("series", "results/data/{name}/{table}.h5"),
        features=DATA_MEASURED.input("features", "results/data/{name}/{table}.h5"),
        records=DATA_MEASURED.records,
    output:
        "results/data/{name}/evaluation/measured.h5",
    log:
        "logs/data/{name}/evaluation/measured.h5.log",
    group:
        DATA_MEASURED.group("readout")
    conda:
        ENVIRONMENT
    threads: DATA_MEASURED.threads
    resources:
        **DATA_MEASURED.resources,
    params:
        recipe=DATA_MEASURED.recipe,
    shell:
        DATA_MEASURED.shell("scripts/data/measured.py")


rule data_model:
    """Train the model that leads the backtest on every row, and save it."""
    input:
        series=DATA_MODEL.input("series", "results/data/{name}/{table}.h5"),
        tunings=DATA_MODEL.input("tunings", "results/data/{name}/tuning/{model}.h5"),
        evaluations=DATA_MODEL.input("evaluations", "results/data/{name}/evaluation/{model}.h5"),
        records=DATA_MODEL.records,
    output:
        "results/data/{name}/model.h5",
    log:
        "logs/data/{name}/model.h5.log",
    conda:
        ENVIRONMENT
    threads: DATA_MODEL.threads
    resources:
        **DATA_MODEL.resources,
    params:
        recipe=DATA_MODEL.recipe,
    shell:
        DATA_MODEL.shell("scripts/data/model.py")


rule data_forecast:
    """Forecast past the end of the data with a band, and backtest both."""
    input:
        series=DATA_FORECAST.input("series", "results/data/{name}/{table}.h5"),
        model=DATA_FORECAST.input("model", "results/data/{name}/model.h5"),
        records=DATA_FORECAST.records,
    output:
        "results/data/{name}/forecast.h5",
        report("results/data/{name}/forecast.csv", **DATA_REPORT),
        report("results/data/{name}/backtest.csv", **DATA_REPORT),
    log:
        "logs/data/{name}/forecast.h5.log",
    conda:
        ENVIRONMENT
    threads: DATA_FORECAST.threads
    resources:
        **DATA_FORECAST.resources,
    params:
        recipe=DATA_FORECAST.recipe,
    shell:
        DATA_FORECAST.shell("scripts/data/forecast.py")


rule data_scores:
    """Gather the scores, and sum them up in a few lines."""
    input:
        series=DATA_SCORES.input("series", "results/data/{name}/{table}.h5"),
        forecast=DATA_SCORES.input("forecast", "results/data/{name}/forecast.h5"),
        evaluations=DATA_SCORES.input(
            "evaluations",
            "results/data/{name}/evaluation/{model}.h5",
            "results/data/{name}/evaluation/measured.h5",
        ),
        records=DATA_SCORES.records,
    output:
        report("results/data/{name}/scores.csv", **DATA_REPORT),
        "results/data/{name}/summary.txt",
    log:
        "logs/data/{name}/scores.csv.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: DATA_SCORES.threads
    resources:
        **DATA_SCORES.resources,
    params:
        recipe=DATA_SCORES.recipe,
    shell:
        DATA_SCORES.shell("scripts/data/scores.py")


rule data_figures:
    """Draw the forecast, the backtest, the errors and the diagnostics."""
    input:
        series=DATA_FIGURES.input("series", "results/data/{name}/{table}.h5"),
        forecast=DATA_FIGURES.input("forecast", "results/data/{name}/forecast.h5"),
        evaluations=DATA_FIGURES.input(
            "evaluations",
            "results/data/{name}/evaluation/{model}.h5",
            "results/data/{name}/evaluation/measured.h5",
        ),
        records=DATA_FIGURES.records,
    output:
        [report(path, **DATA_REPORT) for path in DATA_FIGURE_FILES],
    log:
        "logs/data/{name}/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: DATA_FIGURES.threads
    resources:
        **DATA_FIGURES.resources,
    params:
        recipe=DATA_FIGURES.recipe,
    shell:
        DATA_FIGURES.shell("scripts/data/figures.py")


rule collection_part:
    """Tune, score and forecast some series of a collection, each by itself."""
    input:
        series=DATA_PART.input("series", "results/data/{name}/{table}.h5"),
        records=DATA_PART.records,
    output:
        "results/data/{name}/collection/parts/{part}.h5",
    log:
        "logs/data/{name}/collection/parts/{part}.h5.log",
    wildcard_constraints:
        part=r"\d+",
    conda:
        ENVIRONMENT
    threads: DATA_PART.threads
    resources:
        **DATA_PART.resources,
    params:
        recipe=DATA_PART.recipe,
    shell:
        DATA_PART.shell("scripts/data/collection_part.py")


rule collection:
    """Rank the models across a collection's series, and gather its forecasts."""
    input:
        series=DATA_COLLECTION.input("series", "results/data/{name}/{table}.h5"),
        parts=DATA_COLLECTION.input("parts", "results/data/{name}/collection/parts/{part}.h5"),
        records=DATA_COLLECTION.records,
    output:
        [report(path, **DATA_REPORT) for path in COLLECTION_OUTPUTS],
    log:
        "logs/data/{name}/collection.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: DATA_COLLECTION.threads
    resources:
        **DATA_COLLECTION.resources,
    params:
        recipe=DATA_COLLECTION.recipe,
    shell:
        DATA_COLLECTION.shell("scripts/data/collection.py")
