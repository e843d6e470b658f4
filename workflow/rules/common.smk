# Load the config, and connect the rules to the plan.

import sys
from functools import partial
from pathlib import Path

WORKFLOW = Path(str(workflow.current_basedir)).resolve().parent
# The code beside the Snakefile comes first, so that what is fingerprinted is what runs.
sys.path[:0] = [str(WORKFLOW), str(WORKFLOW.parent / "src")]

from planning import environment
from planning.server import Server
from planning.snakemake_internals import Internals

SNAKEMAKE = Internals(workflow)
environment.check(SNAKEMAKE, WORKFLOW.parent)
environment.collect_garbage_rarely(SNAKEMAKE, WORKFLOW.parent)
SERVER = Server(SNAKEMAKE, WORKFLOW.parent)

from planning import failure, reading
from planning.pictures import png_uri  # for report/overview.rst
from planning.plan import Plan
from planning.run import Run
from planning.step import Step

with failure.plain_errors():
    RUN = Run(SNAKEMAKE, WORKFLOW.parent, SERVER)
    config = RUN.config(config)
    PLAN = Plan(config, reading.set_by_user(config, RUN.snakemake.command_line_config))

# Each rule has a step, which answers from the plan: input files, settings and resources.
# An input lists the outputs of the rules that can make it, so a search for a path finds both ends.
step = partial(Step, RUN, PLAN)
# Where jobs run under `--sdm conda`.
ENVIRONMENT = environment.conda_file(SNAKEMAKE, WORKFLOW.parent)
JOB_LOGS = failure.JobLogs()


report: "../report/overview.rst"


wildcard_constraints:
    variant=r"[^/]+",
    study=r"[^/]+",
    figure=r"[^/]+",
    extension="pdf|png|svg",


onstart:
    RUN.start()
    failure.keep_old_outputs(RUN.snakemake)
    JOB_LOGS.watch(RUN.snakemake)


onerror:
    JOB_LOGS.repeat_errors()
