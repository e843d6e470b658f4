"""How a Slurm job's end reaches Snakemake, against mock commands. .ci/slurm has no accounting."""

import os
import shlex

import pytest
from operating import TINY, call, install
from snakemake_executor_plugin_slurm.job_status_query import query_job_status_sacct

from harness import ROOT, Workdir

NO_ACCOUNTING = "echo 'Slurm accounting storage is disabled' >&2; exit 1"


@pytest.mark.parametrize(
    ("sacct", "squeue", "states"),
    [
        ("echo '7|CANCELLED by 1000'; echo '8|RUNNING'", "exit 1", ["7|CANCELLED", "8|RUNNING"]),
        ("echo '7|PREEMPTED'; echo '77|PREEMPTED'", "echo 77", ["7|CANCELLED", "77|PREEMPTED"]),
        ("echo '7|PREEMPTED'", "exit 1", ["7|PREEMPTED"]),
        (NO_ACCOUNTING, "echo '7|TIMEOUT'", ["7|TIMEOUT"]),
        ("true", "exit 1", []),
    ],
)
def test_the_plugins_question_is_answered_in_its_own_words(sacct, squeue, states, tmp_path):
    shell = install(tmp_path, sacct=sacct, squeue=squeue) | {"QRCFLOW_SACCT": tmp_path / "sacct"}
    arguments = shlex.split(query_job_status_sacct("run"))[1:]
    assert call(ROOT / "profiles/slurm/bin/sacct", *arguments, env=shell).splitlines() == states


@pytest.mark.slow
def test_a_job_that_someone_cancels_ends_the_run(tmp_path):
    shell = install(
        tmp_path,
        sbatch="echo 7",
        sacct="case $* in *JobIdRaw*) echo '7|CANCELLED by 1000';; esac",
        scontrol="echo 'MinJobAge = 2 sec'",  # too short for squeue to be of use
        sinfo="echo 'main*'",
        **dict.fromkeys(["squeue", "scancel", "sacctmgr", "srun"], "true"),
    )
    command = Workdir(tmp_path / "work").command(
        "results/default/trajectory/l96/4.h5",
        *("--profile", ROOT / "profiles/slurm", "--retries", "0"),
        *("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"),
        base=TINY,
    )
    printed = call(*command, env=os.environ | shell, ok=False, timeout=60)
    assert "Its job was cancelled" in printed.splitlines()[-1]
