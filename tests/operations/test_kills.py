import os
import random
import shutil
import signal
import time

import pytest
from operating import FEATURES, TABLE, TINY, contents, differences, read_until, started

from harness import Workdir

KILLS = int(os.environ.get("QRCFLOW_TEST_KILLS", "10"))
EARLIER = {"l96": {"forcing": 6.0}}


@pytest.fixture(scope="module")
def earlier_build(tmp_path_factory):
    folder = Workdir(tmp_path_factory.mktemp("earlier"))
    folder.run(TABLE, base=TINY, config=EARLIER)
    return folder


def wait_for_a_write(folder, run):
    while not any(folder.path.glob("results/*/features/*/*/.*.partial")):
        assert run.poll() is None, "No file was seen being written"
        time.sleep(0.001)


@pytest.mark.parametrize("seed", range(KILLS))
def test_the_same_command_finishes_a_killed_run(seed, tmp_path, clean_build, earlier_build):
    """Odd seeds start from the results of other settings; every fifth is killed in mid-write."""
    chance, folder = random.Random(seed), Workdir(tmp_path)
    if seed % 2:
        shutil.copytree(earlier_build.path, tmp_path, dirs_exist_ok=True)
    with started(folder.command(TABLE, base=TINY)) as run:
        read_until(run, "Building DAG")
        if seed % 5 == 0:
            wait_for_a_write(folder, run)
        else:
            for _ in range(chance.randrange(7)):
                read_until(run, "Finished job")
            time.sleep(chance.uniform(0, 0.2))
    assert run.returncode == -signal.SIGKILL

    wanted, earlier = contents(clean_build.path), contents(earlier_build.path)
    for name, content in contents(tmp_path).items():
        assert "/." in name or content in (wanted[name], earlier[name]), f"{name} is half written"
    folder.run(TABLE, base=TINY)
    assert differences(contents(tmp_path), wanted) == []


def test_a_job_that_outlives_its_run_gives_way_to_the_next(tmp_path, clean_build):
    folder = Workdir(tmp_path)
    endless = {"circuit": {"backend": "cirq"}, "l96": {"stride": 1, "train_samples": 20_000}}
    with started(folder.command(FEATURES, base=TINY, config=endless)) as run:
        wait_for_a_write(folder, run)
        os.kill(run.pid, signal.SIGKILL)
        folder.run(TABLE, base=TINY)
        # The pipe closes when the job has ended. Had it gone on, it would have failed to rename.
        assert "Error" not in run.stdout.read()
    assert differences(contents(tmp_path), contents(clean_build.path)) == []
