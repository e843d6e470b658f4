"""profiles/generic, against mock commands of PBS, SGE and LSF."""

import os
import sys

import pytest
from operating import FEATURES, TINY, call, install

from harness import ROOT, Workdir

SCRIPT = (sys.executable, ROOT / "profiles/generic/scheduler.py")
VARIABLES = {"pbs": {}, "sge": {"SGE_ROOT": "/"}, "lsf": {"LSF_ENVDIR": "/"}}
REPLIES = {"pbs": "41.head", "sge": "41", "lsf": "Job <41> is submitted to queue <long>."}
REQUESTS = {
    "pbs": ["-l select=1:ncpus=4:mem=1000mb -l walltime=1:05:00", " -V "],
    "sge": ["h_rt=1:05:00,mem_free=250M -pe smp 4", " -V "],
    "lsf": ["-n 4 -W 1:05 -M 1000MB", "rusage[mem=1000MB/job]"],
}
ROWS = {
    "pbs": "41.head  someone  long  qrcflow  --  1  4  1000mb  01:05  {}  --",
    "sge": "     41 0.55500 qrcflow  someone  {}  01/02/2026 10:00:00  4",
    "lsf": "41  someone  {}  long  login  4*node  qrcflow  Jan  2 10:00",
}
FAILED_STARTS = "    Hold_Types = s\n    comment = job held, too many failed att\n\tempts to run"


class Cluster:
    """Mock commands of one scheduler, with one job submitted to them."""

    def __init__(self, name, folder):
        self.name, self.folder = name, folder
        submit = f'echo asked "$@" > asked; cat > wrapper; echo "{REPLIES[name]}"'
        cancel = 'echo "$@" > cancelled'
        shell = install(folder, qsub=submit, bsub=submit, qdel=cancel, bkill=cancel)
        self.options = {"cwd": folder, "env": VARIABLES[name] | shell}
        sizes = ("--threads", "4", "--megabytes", "1000", "--minutes", "65")
        site = ("--queue", "long", "--account", "", "--parallel-environment", "smp")
        self.job = call(*SCRIPT, "submit", *sizes, *site, folder / "job.sh", **self.options).strip()

    def status(self, listing):
        install(self.folder, qstat=listing, bjobs=listing)
        return call(*SCRIPT, "status", self.job, **self.options).strip()

    def let_pass(self, minutes):
        for note in (self.folder / ".snakemake/qrcflow/cluster" / self.job).iterdir():
            earlier = note.stat().st_mtime - 60 * minutes
            os.utime(note, (earlier, earlier))

    def status_in(self, state, details=""):
        row = ROWS[self.name].format(state)
        return self.status(f'case $1 in -f|-j) echo "{details}";; *) echo "{row}";; esac')


@pytest.mark.parametrize("name", VARIABLES)
def test_a_job_is_submitted_and_followed(name, tmp_path):
    cluster = Cluster(name, tmp_path)
    for request in (*REQUESTS[name], "-q long -o"):
        assert request in (tmp_path / "asked").read_text()

    assert cluster.status("true") == "running", "Its exit code may yet appear"
    cluster.let_pass(minutes=2)
    assert cluster.status("true") == "failed"
    assert cluster.status_in("R") == "running"
    assert cluster.status("true") == "running", "The minute starts again"
    assert cluster.status("echo 'no server' >&2; exit 1") == "running"
    for code, outcome in ((3, "failed"), (0, "success")):
        (tmp_path / "job.sh").write_text(f"exit {code}")
        call("sh", tmp_path / "wrapper")
        assert cluster.status("true") == outcome


@pytest.mark.parametrize(
    ("name", "state", "details", "reason"),
    [
        ("sge", "Eqw", "error reason    1:   can not chdir to /gone", "can not chdir to /gone"),
        ("pbs", "H", FAILED_STARTS, "job held, too many failed attempts to run"),
        ("lsf", "ZOMBI", "", "its host cannot be reached"),
    ],
)
def test_a_job_that_can_never_run_fails_and_is_removed(name, state, details, reason, tmp_path):
    cluster = Cluster(name, tmp_path)
    assert cluster.status_in(state, details).splitlines()[-2:] == [
        f"Error: cluster job {cluster.job} cannot run: {reason}",
        "failed",
    ]
    assert (tmp_path / "cancelled").read_text().strip() == cluster.job


@pytest.mark.parametrize(
    ("name", "state", "details"),
    [
        ("sge", "hqw", ""),
        ("pbs", "H", "    Hold_Types = u"),
        ("pbs", "E", ""),
        ("lsf", "PSUSP", ""),
    ],
)
def test_a_job_that_is_exiting_or_held_by_a_person_is_waited_for(name, state, details, tmp_path):
    assert Cluster(name, tmp_path).status_in(state, details) == "running"
    assert not (tmp_path / "cancelled").exists()


@pytest.mark.parametrize(("name", "state", "well"), [("lsf", "UNKWN", "RUN"), ("sge", "dr", "r")])
def test_a_job_on_a_silent_host_gets_a_warning_and_ten_minutes(name, state, well, tmp_path):
    cluster = Cluster(name, tmp_path)
    warning = f"Warning: cluster job 41 is in state {state}. Its host has 10 minutes to answer."
    for _ in range(2):  # A host that comes back gets the whole time again.
        assert cluster.status_in(well) == "running"
        assert cluster.status_in(state).splitlines() == [warning, "running"]
        cluster.let_pass(minutes=9)
        assert cluster.status_in(state) == "running"
    assert not (tmp_path / "cancelled").exists()
    cluster.let_pass(minutes=2)
    assert cluster.status_in(state).splitlines() == [
        "Error: cluster job 41 cannot run: its host has not answered for 10 minutes",
        "failed",
    ]
    assert (tmp_path / "cancelled").read_text().strip() == "41"


@pytest.mark.parametrize(
    ("by_id", "outcome"),
    [
        ("echo '41.head  qrcflow  someone  00:00:09  R  long'", "running"),
        ("echo 'qstat: cannot connect to server other (errno=15010)' >&2; exit 1", "running"),
        ("echo 'qstat: Unknown Job Id 41.head' >&2; exit 153", "failed"),
        ("echo 'qstat: 41.head Job has finished, use -x or -H' >&2; exit 35", "failed"),
    ],
)
def test_pbs_is_asked_by_id_for_a_job_that_it_no_longer_lists(by_id, outcome, tmp_path):
    cluster, qstat = Cluster("pbs", tmp_path), f"case $1 in 41.head) {by_id};; esac"
    assert cluster.status(qstat) == "running"
    cluster.let_pass(minutes=2)
    assert cluster.status(qstat) == outcome


@pytest.mark.slow
def test_jobs_need_nothing_of_the_submitting_shell(tmp_path, clean_build):
    # Only the choice of BLAS kernel is passed on, since rounding depends on it.
    blas = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
    bare = " ".join(f"{name}={value}" for name, value in blas.items())
    shell = install(tmp_path, qsub=f"cd /; env -i {bare} /bin/sh >&2; echo $$", qstat="true")
    folder = Workdir(tmp_path / "work")
    options = ("--profile", ROOT / "profiles/generic", "--seconds-between-status-checks", "1")
    arguments = folder.command(FEATURES, *options, "--logger-qrcflow-full", base=TINY)[1:]
    for name in ("a space", "plain"):
        (tmp_path / name).symlink_to(sys.prefix)
    refusal = call(tmp_path / "a space/bin/python", *arguments, env=shell, ok=False)
    assert "whose path has a space" in refusal
    assert "Submitted" in call(tmp_path / "plain/bin/python", *arguments, env=shell)
    assert (folder.path / FEATURES).read_bytes() == (clean_build.path / FEATURES).read_bytes()
