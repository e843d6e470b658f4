# Load the config, and connect the rules to the plan.

import os
import sys
from pathlib import Path

WORKFLOW = Path(str(workflow.current_basedir)).resolve().parent
# The code beside the Snakefile comes first, so that what is fingerprinted is what runs.
sys.path[:0] = [str(WORKFLOW), str(WORKFLOW.parent / "src")]

from planning import reading
from planning.plan import Plan
from planning.stage import Stage, mark_records, plain_errors, repeat_errors

with plain_errors():
    PLAN = Plan(reading.load(config, use_local_file=workflow.modifier.is_main_snakefile()))
mark_records()

ENVIRONMENT = str(WORKFLOW.parent / "envs" / "environment.yaml")
USES_CONDA = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
# Paths go through the environment: in the command, they would make a moved project rerun.
os.environ.update(
    QRCFLOW_PYTHON="python" if USES_CONDA else sys.executable,
    QRCFLOW_JOB=str(WORKFLOW / "run_job.py"),
)
# The recipe holds just the settings that the job uses, and is all that the job knows of the config.
RUN_JOB = (
    '"$QRCFLOW_PYTHON" "$QRCFLOW_JOB" --threads {threads} --log {log:q}'
    " --input {input:q} --output {output:q} <<< {params.recipe:q}"
)


wildcard_constraints:
    variant=r"[^/]+",
    study=r"[^/]+",
    figure=r"[^/]+",
    extension="pdf|png|svg",


onerror:
    repeat_errors(log)
