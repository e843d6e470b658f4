# Load the config, and connect the rules to the plan.

import sys
from pathlib import Path

WORKFLOW = Path(str(workflow.current_basedir)).resolve().parent
# The code beside the Snakefile comes first, so that what is fingerprinted is what runs.
sys.path[:0] = [str(WORKFLOW), str(WORKFLOW.parent / "src")]

from planning import failure, reading
from planning.failure import plain_errors
from planning.plan import Plan
from planning.run import Run
from planning.stage import Stage

with plain_errors():
    RUN = Stage.current_run = Run(workflow)
    config = RUN.config(lambda: reading.load(config, use_local_file=not RUN.is_module))
    PLAN = Plan(config)

ENVIRONMENT = str(WORKFLOW.parent / "envs" / "environment.yaml")
RUN_JOB = RUN.job_command(WORKFLOW.parent)


report: "../report/overview.rst"


wildcard_constraints:
    variant=r"[^/]+",
    study=r"[^/]+",
    figure=r"[^/]+",
    extension="pdf|png|svg",


onstart:
    failure.guard(workflow)


onerror:
    failure.repeat_errors(log)
