"""Run the job that makes one file in this process, where a debugger can stop it.

    python -m pdb workflow/debug_job.py TARGET [OPTION ...]

The options are those of `qrcflow`. Snakemake first builds the job's inputs, if they are out of
date. The job then runs without the cache and writes under debug/, so that no result changes.
"""

import argparse
import json
import logging
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from run_job import find_qrcflow, limit_threads
from running import execution

QRCFLOW = [sys.executable, "-c", "from qrcflow.cli import main; main()"]
FOLDER = Path("debug")


def planned_jobs(target: str, options: list[str]) -> list[tuple[argparse.Namespace, Any]]:
    """The arguments and the recipe of each job that Snakemake would run for the target."""
    asking = ["--force", "--dry-run", "--printshellcmds", "--nocolor"]
    done = subprocess.run([*QRCFLOW, target, *asking, *options], capture_output=True, text=True)
    printed = done.stdout + done.stderr
    if done.returncode:
        sys.exit(printed.strip())
    commands = map(shlex.split, re.findall(r'/run_job\.py" (.*)', printed))
    # Each ends with <<< RECIPE.
    return [(execution.parse_arguments(words[:-2]), json.loads(words[-1])) for words in commands]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("target", help="a file, such as results/default/ridge/l96/5/qrc.h5")
    parser.add_argument("--directory", "-d", default=".", help="the working folder")
    asked, options = parser.parse_known_args()
    options += ["--directory", asked.directory]

    jobs = planned_jobs(asked.target, options)
    wanted = [(job, recipe) for job, recipe in jobs if Path(asked.target) in job.output]
    if not wanted:
        sys.exit(f"Error: {asked.target} is not a file of one job. Name one that --dry-run lists.")
    job, recipe = wanted[0]
    inputs = execution.named_inputs(job)
    if len(jobs) > 1:
        files = [path for paths in inputs.values() for path in paths]
        if status := subprocess.run([*QRCFLOW, *files, *options]).returncode:
            sys.exit(status)

    limit_threads(job.threads)
    find_qrcflow()
    os.chdir(asked.directory)
    outputs = [FOLDER / path for path in job.output]
    for path in outputs:
        path.parent.mkdir(parents=True, exist_ok=True)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("qrcflow").setLevel(logging.DEBUG)
    execution.run_script(job.script, inputs, outputs, recipe)
    print("Made", *outputs, sep="\n  ")


if __name__ == "__main__":
    main()
