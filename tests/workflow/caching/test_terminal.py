import os
import pty
import subprocess
from contextlib import suppress

import pytest

from harness import Workdir
from planning.changes import Changes
from snakemake_logger_plugin_qrcflow.outlook import Outlook, Pending, list_files
from snakemake_logger_plugin_qrcflow.progress import Progress

SLOW = "import time\ndef features(series):\n    time.sleep(0.7)\n    return series\n"


def test_a_terminal_gets_one_line_of_progress_which_is_cleared(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    config = {"seeds": [0, 1], "l96": {"sizes": [4]}, "studies": {"l96": {"models": ["slow"]}}}
    config["models"] = {"slow": {"features": {"kind": "slow.py:features"}}}
    command = Workdir(tmp_path).command("results/default/scores/l96.csv", base=config)
    screen, terminal = pty.openpty()
    streams = {"stdout": terminal, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, **streams) as run:
        os.close(terminal)
        written = b""
        with suppress(OSError):  # Linux ends a terminal's output with an error.
            while part := os.read(screen, 4096):
                written += part
    os.close(screen)
    assert run.returncode == 0, written
    (line,) = [line for line in written.decode().split("\r\n") if "jobs done" in line]
    *drawn, last = line.split("\r\x1b[K")[1:]
    assert len(drawn) > 1
    assert all(" of 4 jobs done, about " in text and len(text) < 80 for text in drawn)
    assert last.startswith("Made in ")


def test_the_time_left_learns_each_rules_pace():
    steps = {k: Pending("ridge", [f"{k}.h5"], seconds=999) for k in range(5)}
    progress = Progress(Outlook(steps | {9: Pending("all", [])}, cores=2), now=0)
    progress.start(0, now=0)
    progress.finish(0, now=99)
    assert progress.seconds_left(now=99) == pytest.approx(4 * 99.9 / 2)
    assert progress.line(now=99) == "1 of 5 jobs done, about 3 min left"


def test_many_files_are_counted_by_folder():
    figures = Pending("figure", [f"figures/{k}.pdf" for k in range(30)], is_wanted=True)
    page, others = (
        Pending("page", ["results/a.md"], is_wanted=True),
        Pending("ridge", ["results/b.h5"]),
    )
    assert list_files([figures, page, others]) == [
        "  figures/ (30 files)",
        "  results/a.md",
        "  and 1 intermediate file in results/",
    ]


def test_changes_are_those_since_the_same_targets_were_built(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Changes("figure", {"a": {"b": 1}, "seeds": list(range(500))}, {"x.csv": "1"}).remember()
    Changes("table", {"a": {"b": 2}, "seeds": [0]}, {}).remember()
    now = {"a": {"b": 2}, "seeds": list(range(501))}
    value, seeds, file = Changes("figure", now, {"x.csv": "2", "new.py": "3"}).lines()
    assert (value, file) == ("a.b: 1 -> 2", "x.csv")
    assert seeds.endswith("498, 499, 500]")
    assert len(seeds) < 100
