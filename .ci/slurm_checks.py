"""Builds through sbatch, on the cluster that .ci/slurm starts."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
import yaml

from harness import ROOT, Workdir
from workflow.operations.operating import contents, differences

OVERLAY = {"l96": {"sizes": [4]}}
OTHER_STAGES = OVERLAY | {
    "lyapunov": {"duration": 5},
    "tuning": {"budget": 2},
    "tasks": {
        "one_input": {"capacity": {"samples": 1000, "targets": 20}},
        "lorenz63": {"lorenz63": {"spinup": 300, "train_samples": 200, "test_samples": 200}},
    },
    "studies": {
        "flow": {
            "task": "l96",
            "models": ["qrc", "linear_tuned"],
            "metrics": ["teacher_mse", "informative", "lyapunov", "fit_seconds"],
        },
        "climate": {"models": ["linear"]},
        "spins": {
            "task": "one_input",
            "sizes": [2],
            "models": ["ising"],
            "metrics": ["total_capacity", "echo_state", "features_used"],
        },
    },
    "datasets": {
        "river": {"path": "river.csv", "features": "counts.csv"},
        "pair": {"path": "counts.csv", "collection": True, "parts": 1, "models": ["linear"]},
    },
    "dataset": {"models": ["qrc"], "budget": 2, "horizon": 5},
}
TIMING = "results/default/timing/l96/4/qrc.h5"  # the one file that differs from run to run
OTHER_TARGETS = [
    *("forecast", "results/default/scores/spins.csv", TIMING),
    "results/default/diagnostics/l96/4/qrc.h5",
    "results/default/lyapunov/l96/4.h5",
    "results/default/scores/climate.csv",
    "results/default/tuning/l96/4/linear_tuned.h5",
    "results/default/circuits/l96/4/qrc/manifest.json",
]
OTHER_RULES = {
    *("capacity", "circuits", "diagnostics", "echo_state", "eigentasks", "lyapunov", "timing"),
    *("tuning", "data_series", "data_tuning", "data_evaluation", "data_measured", "data_forecast"),
    *("climate", "collection_part"),
}
# This cluster's jobs take seconds. It has no accounting; test_slurm_states.py has mocks of that.
QUICK = (
    *("--slurm-init-seconds-before-status-checks", "1"),
    *("--seconds-between-status-checks", "1", "--logger-qrcflow-full"),
)


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()


def jobs():
    lines = slurm("squeue", "--noheader", "--states=all", "--format=%i|%T|%P|%m|%C|%k")
    return {int(line.split("|")[0]): line.split("|")[1:] for line in lines}


def results(folder):
    return contents(folder.path)


@pytest.fixture
def submit(tmp_path):
    """Starts Snakemake as a user who has set the partition, from a shell that knows only Slurm."""
    profile = shutil.copytree(ROOT / "profiles/slurm", tmp_path / "profile") / "config.yaml"
    text = profile.read_text().replace("slurm_partition: null", "slurm_partition: chosen")
    profile.write_text(text)
    assert yaml.safe_load(text)["default-resources"]["slurm_partition"] == "chosen"
    shell = {name: os.environ[name] for name in os.environ if name.startswith("OPENBLAS_")}
    shell["PATH"] = f"{Path(shutil.which('srun')).parent}:/usr/bin:/bin"
    shell |= {"SLURM_CONF": os.environ["SLURM_CONF"], "HOME": str(tmp_path)}
    runs = []

    def start(folder, *arguments, config=OVERLAY):
        command = folder.command(*arguments, "--profile", profile.parent, *QUICK, config=config)
        with (folder.path / "output").open("w") as output:
            runs.append(subprocess.Popen(command, stdout=output, stderr=output, env=shell))
        return runs[-1]

    yield start
    for run in runs:
        run.kill()
        run.wait()


def finish(run, folder, ok=True):
    status, output = run.wait(timeout=1200), (folder.path / "output").read_text()
    assert (status == 0) == ok, output[-6000:]
    return output


def running_job(run, of, besides=()):
    while run.poll() is None:
        for job, (state, *_, comment) in jobs().items():
            if state == "RUNNING" and of in comment and job not in besides:
                return job
        time.sleep(0.1)
    pytest.fail(f"The run ended before a job of {of} started.")


def node_at_work_on(job):
    """Waits for the job's first step, since Slurm calls a job running before its node has it."""
    while jobs()[job][0] == "RUNNING":
        for step in slurm("squeue", "--noheader", "--steps", f"--jobs={job}", "--format=%i %N"):
            if re.match(rf"{job}\.\d", step):
                return step.split()[1]
        time.sleep(0.1)
    pytest.fail(f"Job {job} ended before a step of it was seen.")


def lose_node(node):
    """End its daemon and its jobs at once, also those that are only starting."""
    power = Path(os.environ["QRCFLOW_SLURM_STATE"]) / f"{node}.power"
    psutil.Process(int(power.read_text())).kill()


def test_the_cluster_has_no_network_but_loopback():
    assert list(psutil.net_if_addrs()) == ["lo"]
    assert slurm("sinfo", "--noheader", "--partition=main", "--format=%N") == ["node[1-2]"]


def test_a_cancelled_build_of_the_paper_resumes_to_the_local_results(tmp_path, submit):
    local, cluster = Workdir(tmp_path / "local"), Workdir(tmp_path / "cluster")
    local.run("paper", config=OVERLAY)

    run = submit(cluster, "paper", "--retries", "0")
    cancelled = running_job(run, "features")
    slurm("scancel", str(cancelled))
    first = finish(run, cluster, ok=False)
    assert "was cancelled" in first.splitlines()[-2]

    run = submit(cluster, "paper")
    # The jobs still to come must not notice that the config is now broken.
    running_job(run, "", besides=jobs())
    (cluster.path / "overlay.yaml").write_text("readout: {alpha: [")
    (cluster.path / "config.yaml").write_text("readout: {alpha: 7}")
    second = finish(run, cluster)
    assert differences(results(cluster), results(local)) == []

    submitted = jobs()
    assert {partition for _, partition, *_ in submitted.values()} == {"chosen"}
    assert {cores for *_, cores, comment in submitted.values() if "readout" in comment} == {"1"}
    numeric = [name for name in cluster.stamps() if name.endswith(".h5")]
    assert len(submitted) < len(numeric) / 2, "Small jobs are grouped"
    kept_local = set(re.findall(r"^localrule (\w+):", first + second, re.MULTILINE))
    assert kept_local == {"scores", "statistics", "table", "figure", "paper"}
    print(f"{len(submitted)} Slurm jobs; {len(results(local))} files equal to a local build's")


def test_a_retry_asks_for_twice_the_memory(tmp_path, submit):
    folder, before = Workdir(tmp_path / "cluster"), jobs()
    run = submit(folder, "results/default/trajectory/l96/4.h5")
    slurm("scancel", str(running_job(run, "series", besides=before)))
    finish(run, folder)
    asked = [memory for job, (_, _, memory, *_) in sorted(jobs().items()) if job not in before]
    first, second = (int(memory.removesuffix("M")) for memory in asked)
    assert second == 2 * first


def test_the_other_stages_and_users_data_survive_the_loss_of_a_node(tmp_path, submit):
    """The last test, since the node stays down."""
    local, cluster = Workdir(tmp_path / "local"), Workdir(tmp_path / "cluster")
    level = np.sin(np.arange(90) / 3) + np.random.default_rng(0).normal(0, 0.05, 90)
    for folder in (local, cluster):
        np.savetxt(folder.path / "river.csv", level)
        np.savetxt(folder.path / "counts.csv", np.c_[level, level**2], delimiter=",")
    local.run(*OTHER_TARGETS, config=OTHER_STAGES)

    before = jobs()
    run = submit(cluster, *OTHER_TARGETS, config=OTHER_STAGES)
    job = running_job(run, "rule_features", besides=before)
    node = node_at_work_on(job)
    lose_node(node)
    output = finish(run, cluster)
    assert slurm("sinfo", "--noheader", "--partition=main", "--dead", "--format=%N") == [node]
    assert "Restarts=1" in " ".join(slurm("scontrol", "show", "job", str(job)))
    assert differences(results(cluster), results(local)) in ([], [TIMING])
    assert set(re.findall(r"^ *rule (\w+):", output, re.MULTILINE)) >= OTHER_RULES
