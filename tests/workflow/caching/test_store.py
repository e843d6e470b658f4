import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ROOT
from running.store import LEAST_ENTRY_BYTES, RECORD, Store

SIZE = 2 * LEAST_ENTRY_BYTES


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "cache")


def keep(store, key, suffix=".h5", size=SIZE):
    output = store.folder.parent / f"{key}{suffix}"
    output.write_bytes(key.encode() * size)
    store.put("family", key, [output], {"seeds": [0]})
    return output


def keys(store):
    return [entry.folder.name for entry in store.members("family")]


@pytest.mark.parametrize(("suffix", "is_shared"), [(".h5", True), (".csv", False)])
def test_a_result_comes_back_under_another_name(store, tmp_path, suffix, is_shared):
    first, second = keep(store, "a", suffix), tmp_path / f"other{suffix}"
    entry = store.get("family", "a")
    assert entry.facts == {"seeds": [0]}
    assert entry.restore([second])
    assert second.samefile(first) == is_shared
    shutil.rmtree(store.folder)
    assert first.read_bytes() == second.read_bytes() == b"a" * SIZE
    assert not entry.restore([tmp_path / "third"])


def test_a_file_system_without_hard_links_gets_copies(store, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "hardlink_to", refuse)
    keep(store, "a")
    assert store.get("family", "a").restore([tmp_path / "copy.h5"])
    store.prune(0)
    assert keys(store) == []


def test_an_edited_result_is_not_handed_out_and_is_replaced(store, tmp_path):
    with keep(store, "a").open("r+b") as file:
        file.write(b"!")
    assert not store.get("family", "a").restore([tmp_path / "b.h5"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.h5", "cache"]
    (tmp_path / "a.h5").unlink()
    keep(store, "a")
    assert store.get("family", "a").restore([tmp_path / "b.h5"])


@pytest.mark.parametrize(
    "damage", [lambda text: text[:40], lambda text: text.replace("[0]", "[1]"), lambda _: "[]"]
)
def test_a_damaged_record_is_a_miss(store, damage):
    keep(store, "a")
    record = store.folder / "family/a" / RECORD
    record.write_text(damage(record.read_text()))
    assert store.get("family", "a") is None


def test_the_limit_spares_current_results_and_the_last_used(store):
    outputs = {key: keep(store, key) for key in "abcd"}
    for age, key in enumerate("dcba"):
        os.utime(store.folder / "family" / key / RECORD, (0, 1000 - age))
    for key in "bcd":
        outputs[key].unlink()
    store.get("family", "b").mark_used()
    store.prune(2 * SIZE)
    assert keys(store) == ["a", "b", "d"]
    store.prune(0)
    assert keys(store) == ["a"]
    outputs["a"].unlink()
    store.prune(0)
    assert list(store.folder.iterdir()) == []


def test_a_cache_that_cannot_be_written_stops_nothing(store):
    store.folder.write_text("not a folder")
    with store.turn("family"):
        keep(store, "a")
    store.prune(0)
    assert keys(store) == []


def test_a_job_killed_as_it_writes_leaves_no_entry_and_no_lock(store, tmp_path):
    (tmp_path / "a.h5").write_text("result")
    script = """
import os, pathlib
from running.store import Store
pathlib.Path.rename = lambda *_: os.kill(os.getpid(), 9)
store = Store(pathlib.Path("cache"))
with store.turn("family"):
    store.put("family", "a", [pathlib.Path("a.h5")], {})
"""
    paths = {"PYTHONPATH": str(ROOT / "workflow")}
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=paths).returncode == -9
    with store.turn("family"):
        assert keys(store) == []
    store.prune(1e9)
    assert list(store.folder.iterdir()) == []
