# qrcflow: quantum reservoir computing on chaotic systems. Settings are in config.yaml;
# studies are in workflow/config/, and their tasks and models in src/qrcflow/models/catalogue/.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule paper:
    """The paper's figures and tables."""
    default_target: True
    input:
        lambda _: PLAN.paper(),


rule reproduction:
    """The paper's numbers beside those of the variants published, default and literal."""
    input:
        "results/reproduction.md",


rule studies:
    """Every study's scores, table and figure, and the verdict."""
    input:
        lambda _: PLAN.studies(),


rule verdict:
    """One page with its figures: whether the high dimension helps, and which claims hold."""
    input:
        lambda _: PLAN.verdict_files(),


include: "workflow/rules/data.smk"
include: "workflow/rules/compare.smk"
include: "workflow/rules/series.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/readout.smk"
include: "workflow/rules/climate.smk"
include: "workflow/rules/capacities.smk"
include: "workflow/rules/hardware.smk"
include: "workflow/rules/statistics.smk"
include: "workflow/rules/presentation.smk"
