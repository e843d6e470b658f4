"""Submit a job to PBS, SGE or LSF, and tell Snakemake how it is doing.

The three report finished jobs in different ways, if at all, so a job writes down its own exit code.
"""

import argparse
import getpass
import math
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

JOBS = Path(".snakemake/qrcflow/cluster").absolute()
SECONDS_FOR_EXIT_CODE_TO_APPEAR = 60
IS_LSF, IS_SGE = "LSF_ENVDIR" in os.environ, "SGE_ROOT" in os.environ


def submit_command(job: argparse.Namespace, log: Path) -> list[str]:
    """All three read the script from standard input."""
    hours = f"{job.minutes // 60}:{job.minutes % 60:02}"
    if IS_LSF:
        memory = f"{job.megabytes}MB"
        command = ["bsub", "-n", str(job.threads), "-W", hours, "-M", memory]
        command += ["-R", f"span[hosts=1] rusage[mem={memory}]", "-J", "qrcflow"]
    elif IS_SGE:
        per_thread = math.ceil(job.megabytes / job.threads)
        command = ["qsub", "-terse", "-l", f"h_rt={hours}:00,mem_free={per_thread}M"]
        command += ["-pe", job.parallel_environment, str(job.threads)] if job.threads > 1 else []
        command += ["-j", "y", "-S", "/bin/sh", "-N", "qrcflow"]
    else:
        command = ["qsub", "-l", f"select=1:ncpus={job.threads}:mem={job.megabytes}mb"]
        command += ["-l", f"walltime={hours}:00", "-j", "oe", "-S", "/bin/sh", "-N", "qrcflow"]
    command += ["-q", job.queue] if job.queue else []
    command += ["-P" if IS_LSF else "-A", job.account] if job.account else []
    return [*command, "-o", str(log)]


def submit(job: argparse.Namespace) -> str:
    folder = JOBS / f"{job.script.stem}.{os.urandom(4).hex()}"
    folder.mkdir(parents=True)
    script, exit_code = shlex.quote(str(job.script)), shlex.quote(str(folder / "exit"))
    wrapper = f"#!/bin/sh\n/bin/sh {script}\necho $? > {exit_code}\n"
    command = submit_command(job, folder / "log")
    done = subprocess.run(command, input=wrapper, stdout=subprocess.PIPE, text=True)
    found = re.search(r"^(?:Job <)?(\d[\w.-]*)", done.stdout, re.MULTILINE)
    if done.returncode or not found:
        sys.exit(f"Error: `{shlex.join(command)}` gave no job id. {done.stdout}".strip())
    (JOBS / found[1]).unlink(missing_ok=True)
    (JOBS / found[1]).symlink_to(folder)
    return found[1]


def may_be_queued(job_id: str) -> bool:
    """A scheduler that does not answer has not lost the job."""
    command = ["bjobs"] if IS_LSF else ["qstat", "-u", getpass.getuser()]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode and "No unfinished job" not in done.stdout + done.stderr:
        return True
    return bool(re.search(rf"^\s*{job_id.partition('.')[0]}\b", done.stdout, re.MULTILINE))


def status(job_id: str) -> str:
    exit_code, left_queue = JOBS / job_id / "exit", JOBS / job_id / "left-queue"
    if exit_code.is_file() and (code := exit_code.read_text().strip()):
        return "success" if code == "0" else "failed"
    if may_be_queued(job_id):
        return "running"
    if not left_queue.exists():
        left_queue.touch()
    is_lost = time.time() - left_queue.stat().st_mtime > SECONDS_FOR_EXIT_CODE_TO_APPEAR
    return "failed" if is_lost else "running"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("status").add_argument("job_id")
    submitting = actions.add_parser("submit")
    for name in ("--queue", "--account", "--parallel-environment"):
        submitting.add_argument(name, required=True)
    for name in ("--threads", "--megabytes", "--minutes"):
        submitting.add_argument(name, type=int, required=True)
    submitting.add_argument("script", type=Path)
    arguments = parser.parse_args()
    try:
        print(submit(arguments) if arguments.action == "submit" else status(arguments.job_id))
    except FileNotFoundError as error:
        sys.exit(f"Error: {error.filename} was not found. Is this a PBS, SGE or LSF login node?")


if __name__ == "__main__":
    main()
