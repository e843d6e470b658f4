import os
import random
import shutil
import signal
import time

import pytest
from operating import FEATURES, TABLE, TINY, contents, differences, read_until, started

from harness import Workdir

pytestmark = pytest.mark.slow
KILLS = int(os.environ.get("QRCFLOW_TEST_KILLS", "6"))
EARLIER = [{"l96": {"forcing": 6.0}}, {"seeds": [1, 7]}]


@pytest.fixture(scope="module")
def earlier_builds(tmp_path_factory):
    folders = [Workdir(tmp_path_factory.mktemp("earlier")) for _ in EARLIER]
    for folder, config in zip(folders, EARLIER, strict=True):
        folder.run(TABLE, base=TINY, config=config)
    return folders


def wait_for_a_write(
    folder, run, places=("results/*/*/*/.*.partial", "results/*/*/*/*/.*.partial")
):
    while not any(any(folder.path.glob(place)) for place in places):
        assert run.poll() is None, "No file was seen being written"
        time.sleep(0.0005)


@pytest.mark.parametrize("seed", range(KILLS))
def test_the_same_command_finishes_a_killed_run(seed, tmp_path, clean_build, earlier_builds):
    """Odd seeds start from the results of another forcing, or of other seeds, of which the cache
    can use one. Every fifth is killed in mid-write."""
    chance, folder = random.Random(seed), Workdir(tmp_path)
    earlier_build = earlier_builds[seed // 2 % 2]
    if seed % 2:
        shutil.copytree(earlier_build.path, tmp_path, dirs_exist_ok=True)
    with started(folder.command(TABLE, "--logger-qrcflow-full", base=TINY)) as run:
        read_until(run, "Building DAG")
        if seed % 5 == 0:
            wait_for_a_write(folder, run)
        else:
            for _ in range(chance.randrange(7)):
                read_until(run, "Finished job")
            time.sleep(chance.uniform(0, 0.05))
    assert run.returncode == -signal.SIGKILL

    wanted, earlier = contents(clean_build.path), contents(earlier_build.path)
    for name, content in contents(tmp_path).items():
        assert "/." in name or content in (wanted[name], earlier[name]), f"{name} is half written"
    folder.run(TABLE, base=TINY)
    assert differences(contents(tmp_path), wanted) == []
    assert list(tmp_path.glob(".snakemake/qrcflow/cache/*/.*")) == []


def test_a_job_that_outlives_its_run_gives_way_to_the_next(tmp_path, clean_build):
    folder = Workdir(tmp_path)
    endless = {"circuit": {"backend": "cirq"}, "l96": {"stride": 1, "train_samples": 20_000}}
    with started(folder.command(FEATURES, base=TINY, config=endless)) as run:
        wait_for_a_write(folder, run, ["results/*/features/*/*/.*.partial"])
        os.kill(run.pid, signal.SIGKILL)
        folder.run(TABLE, base=TINY)
        # The pipe closes when the job has ended. Had it gone on, it would have failed to rename.
        assert "Error" not in run.stdout.read()
    assert differences(contents(tmp_path), contents(clean_build.path)) == []
