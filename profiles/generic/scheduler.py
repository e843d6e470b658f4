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
from contextlib import suppress
from pathlib import Path

JOBS = Path(".snakemake/qrcflow/cluster").absolute()
SECONDS_FOR_EXIT_CODE_TO_APPEAR = 60
MINUTES_FOR_HOST_TO_RETURN = 10
# With these words a command fails, and yet has answered: it knows of no such job.
NO_SUCH_JOB = ("No unfinished job", "Unknown Job Id", "Job has finished")
IS_LSF, IS_SGE = "LSF_ENVDIR" in os.environ, "SGE_ROOT" in os.environ


def submit_command(job: argparse.Namespace, log: Path) -> list[str]:
    """All three read the script from standard input."""
    hours = f"{job.minutes // 60}:{job.minutes % 60:02}"
    if IS_LSF:
        memory = f"{job.megabytes}MB"
        command = ["bsub", "-n", str(job.threads), "-W", hours, "-M", memory]
        # Without /job, a site may reserve that much for each core.
        command += ["-R", f"span[hosts=1] rusage[mem={memory}/job]", "-J", "qrcflow"]
    elif IS_SGE:
        per_thread = math.ceil(job.megabytes / job.threads)
        command = ["qsub", "-terse", "-l", f"h_rt={hours}:00,mem_free={per_thread}M"]
        command += ["-pe", job.parallel_environment, str(job.threads)] if job.threads > 1 else []
        command += ["-j", "y", "-S", "/bin/sh", "-N", "qrcflow"]
    else:
        command = ["qsub", "-l", f"select=1:ncpus={job.threads}:mem={job.megabytes}mb"]
        command += ["-l", f"walltime={hours}:00", "-j", "oe", "-S", "/bin/sh", "-N", "qrcflow"]
    # LSF passes the environment on by itself. A Python from `module load` cannot start without it.
    command += [] if IS_LSF else ["-V"]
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


def ask(*command: str) -> str | None:
    """What the scheduler prints, or None if it does not answer."""
    done = subprocess.run(command, capture_output=True, text=True)
    printed = done.stdout + done.stderr
    answered = not done.returncode or any(words in printed for words in NO_SUCH_JOB)
    return done.stdout if answered else None


def listed_state(listing: str, job_id: str) -> str | None:
    """The job's state in the table of `bjobs` or `qstat`, or None if it has left the queue."""
    row = re.search(rf"^\s*{job_id.partition('.')[0]}\b.*", listing, re.MULTILINE)
    if not row:
        return None
    column = 2 if IS_LSF else 4 if IS_SGE else -2
    fields = row[0].split()
    return fields[column] if -len(fields) <= column < len(fields) else ""


def has_lasted(holds: bool, note: Path, seconds: float) -> bool:
    """Whether something has held that long without a break. The file notes when it began."""
    if not holds:
        note.unlink(missing_ok=True)
        return False
    if not note.exists():
        note.touch()
    return time.time() - note.stat().st_mtime > seconds


def why_stuck(job_id: str, state: str) -> str:
    """Why a listed job will never finish, or nothing. A job that a person holds may yet run."""
    # LSF has lost touch with the job's host, or the host has not obeyed SGE's order to delete it.
    is_out_of_reach = state == "UNKWN" if IS_LSF else IS_SGE and "d" in state
    note, limit = JOBS / job_id / "out-of-reach", f"{MINUTES_FOR_HOST_TO_RETURN} minutes"
    if is_out_of_reach and not note.exists():
        message = f"cluster job {job_id} is in state {state}. Its host has {limit} to answer."
        print(f"Warning: {message}", file=sys.stderr)
    if has_lasted(is_out_of_reach, note, 60 * MINUTES_FOR_HOST_TO_RETURN):
        return f"its host has not answered for {limit}"
    if IS_LSF:
        return "its host cannot be reached" if state == "ZOMBI" else ""
    if IS_SGE:
        if "E" not in state:
            return ""
        reason = re.search(r"^error reason.*?:\s+(.*)", ask("qstat", "-j", job_id) or "", re.M)
        return reason[1] if reason else f"its state is {state}"
    if state != "H" or (details := ask("qstat", "-f", job_id)) is None:
        return ""
    # PBS breaks a long value with a newline and a tab.
    fields = dict(re.findall(r"^ *(\w+) = (.*)", details.replace("\n\t", ""), re.MULTILINE))
    held_by_person = set(fields.get("Hold_Types", "s").strip()) <= set("uon")
    return "" if held_by_person else fields.get("comment", "PBS has put it on hold")


def status(job_id: str) -> str:
    exit_code, left_queue = JOBS / job_id / "exit", JOBS / job_id / "left-queue"
    if exit_code.is_file() and (code := exit_code.read_text().strip()):
        return "success" if code == "0" else "failed"
    listing = ask("bjobs") if IS_LSF else ask("qstat", "-u", getpass.getuser())
    if listing is not None and listed_state(listing, job_id) is None and not (IS_LSF or IS_SGE):
        listing = ask("qstat", job_id)  # Only by its id does PBS follow a job to another server.
    if listing is None:  # A scheduler that does not answer has not lost the job.
        return "running"
    state = listed_state(listing, job_id)
    is_lost = has_lasted(state is None, left_queue, SECONDS_FOR_EXIT_CODE_TO_APPEAR)
    if state is None:
        return "failed" if is_lost else "running"
    if reason := why_stuck(job_id, state):
        print(f"Error: cluster job {job_id} cannot run: {reason}", file=sys.stderr)
        # If it were released later, it would overwrite what the retry makes.
        with suppress(FileNotFoundError):
            ask("bkill" if IS_LSF else "qdel", job_id)
        return "failed"
    return "running"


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
