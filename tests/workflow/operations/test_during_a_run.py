import os
import signal
from contextlib import contextmanager

import pytest
from operating import FEATURES, TABLE, TINY, contents, differences, read_until, started

from harness import Workdir

pytestmark = pytest.mark.slow


@contextmanager
def paused_run(folder):
    with started(folder.command(TABLE, base=TINY)) as run:
        read_until(run, "Running ")
        os.killpg(run.pid, signal.SIGSTOP)
        yield
        os.killpg(run.pid, signal.SIGCONT)
        output = run.stdout.read()
        assert run.wait() == 0, output


def test_a_second_run_is_refused_but_a_dry_run_is_not(tmp_path, clean_build):
    folder = Workdir(tmp_path)
    with paused_run(folder):
        # The second has no file in common with the first, so Snakemake alone would let it in.
        for target in (TABLE, "results/published/scores/l96.csv"):
            last_line = folder.run(target, base=TINY, ok=False).splitlines()[-1]
            assert last_line.startswith(f"Error: Another run is using {tmp_path} (process ")
        folder.run(TABLE, "--dry-run", base=TINY)
    assert differences(contents(tmp_path), contents(clean_build.path)) == []


def test_the_lock_of_another_host_is_not_broken(built):
    (built.path / ".snakemake/locks").mkdir(exist_ok=True)
    (built.path / ".snakemake/locks/0.output.lock").write_text("results/other.h5\n")
    (built.path / ".snakemake/qrcflow/owner").write_text("process 7 on elsewhere, since Monday")
    last_line = built.run(TABLE, base=TINY, ok=False).splitlines()[-1]
    assert "on elsewhere" in last_line
    assert "--unlock" in last_line
    built.run(TABLE, "--unlock", base=TINY)
    assert built.rebuilt(TABLE, base=TINY) == set()


def test_an_edit_of_the_config_waits_for_the_next_run(tmp_path, clean_build):
    folder = Workdir(tmp_path)
    with paused_run(folder):
        (tmp_path / "config.yaml").write_text("circuit: {coupling: 0.1}")
        (tmp_path / "overlay.yaml").write_text("readout: {alpha: 7}")
    assert differences(contents(tmp_path), contents(clean_build.path)) == []
    assert folder.rebuilt(FEATURES, base=TINY) == {FEATURES}
