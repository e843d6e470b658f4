"""profiles/generic, against stand-ins for the commands of PBS, SGE and LSF."""

import os
import sys

import pytest
from operating import FEATURES, TINY, call

from harness import ROOT, Workdir

SCRIPT = (sys.executable, ROOT / "profiles/generic/scheduler.py")
SCHEDULERS = {
    "pbs": ({}, "qsub", "$$.head", "qstat", "-l select=1:ncpus=4:mem=1000mb -l walltime=1:05:00"),
    "sge": ({"SGE_ROOT": "/"}, "qsub", "$$", "qstat", "h_rt=1:05:00,mem_free=250M -pe smp 4"),
    "lsf": (
        {"LSF_ENVDIR": "/"},
        "bsub",
        "Job <$$> is submitted",
        "bjobs",
        "-n 4 -W 1:05 -M 1000MB",
    ),
}


def install(folder, **commands):
    for name, body in commands.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return {"PATH": f"{folder}:{os.defpath}"}


@pytest.mark.parametrize("name", SCHEDULERS)
def test_a_job_is_submitted_and_followed(name, tmp_path):
    variables, submit, reply, listing, request = SCHEDULERS[name]
    commands = {submit: f'echo asked "$@" > asked; cat > wrapper; echo "{reply}"'}
    options = {"cwd": tmp_path, "env": variables | install(tmp_path, **commands)}
    sizes = ("--threads", "4", "--megabytes", "1000", "--minutes", "65")
    site = ("--queue", "long", "--account", "", "--parallel-environment", "smp")
    job = call(*SCRIPT, "submit", *sizes, *site, tmp_path / "job.sh", **options).strip()
    assert request in (tmp_path / "asked").read_text()
    assert "-q long -o" in (tmp_path / "asked").read_text()

    def status(listed):
        install(tmp_path, **{listing: listed})
        return call(*SCRIPT, "status", job, **options).strip()

    assert status("true") == "running", "Its exit code may yet appear"
    os.utime(tmp_path / ".snakemake/qrcflow/cluster" / job / "left-queue", (0, 0))
    assert status("true") == "failed"
    assert status(f"echo ' {job} someone R'") == "running"
    assert status("echo 'no server' >&2; exit 1") == "running"
    for code, outcome in ((3, "failed"), (0, "success")):
        (tmp_path / "job.sh").write_text(f"exit {code}")
        call("sh", tmp_path / "wrapper")
        assert status("true") == outcome


def test_jobs_need_nothing_of_the_submitting_shell(tmp_path, clean_build):
    # Only the choice of BLAS kernel is passed on, since rounding depends on it.
    blas = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
    bare = " ".join(f"{name}={value}" for name, value in blas.items())
    shell = install(tmp_path, qsub=f"cd /; env -i {bare} /bin/sh >&2; echo $$", qstat="true")
    folder = Workdir(tmp_path / "work")
    options = ("--profile", ROOT / "profiles/generic", "--seconds-between-status-checks", "1")
    arguments = folder.command(FEATURES, *options, base=TINY)[1:]
    for name in ("a space", "plain"):
        (tmp_path / name).symlink_to(sys.prefix)
    refusal = call(tmp_path / "a space/bin/python", *arguments, env=shell, ok=False)
    assert "whose path has a space" in refusal
    assert "Submitted" in call(tmp_path / "plain/bin/python", *arguments, env=shell)
    assert (folder.path / FEATURES).read_bytes() == (clean_build.path / FEATURES).read_bytes()
