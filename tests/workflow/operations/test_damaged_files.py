import resource
import shutil

import h5py
import numpy as np
import pytest
from operating import FEATURES, TABLE, TINY, call, contents, differences

from harness import ROOT, Workdir, copy_project
from qrcflow import QrcflowError
from qrcflow.core.types import Variable
from qrcflow.io import storage

pytestmark = pytest.mark.slow


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def replace_with_text(path):
    path.write_text("size,value\n")


def replace_with_foreign(path):
    with h5py.File(path, "w") as file:
        file["features"] = np.zeros((2, 70, 16))


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = storage.FORMAT_VERSION + 1


def flip_a_bit(path):
    with h5py.File(path) as file:
        offset = file["features"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[offset + 16] ^= 1
    path.write_bytes(content)


def drop_the_dataset(path):
    with h5py.File(path, "r+") as file:
        del file["features"]


DAMAGES = {
    truncate: "is truncated or not an HDF5 file",
    replace_with_text: "is truncated or not an HDF5 file",
    replace_with_foreign: "was not written by qrcflow",
    make_newer: "Upgrade qrcflow",
    flip_a_bit: "is damaged",
    drop_the_dataset: "is damaged",
}


@pytest.mark.parametrize(("damage", "cause"), DAMAGES.items())
def test_a_bad_file_is_named_with_the_remedy(built, damage, cause):
    damage(built.path / FEATURES)
    before = contents(built.path)
    last_line = built.run(TABLE, base=TINY, ok=False).splitlines()[-1]
    assert last_line.startswith(f"Error: {FEATURES} ")
    assert cause in last_line
    assert last_line.endswith(storage.REBUILD)
    assert differences(contents(built.path), before) == []


def test_the_remedy_works(built, clean_build):
    truncate(built.path / FEATURES)
    built.run(TABLE, base=TINY, ok=False)
    (built.path / FEATURES).unlink()
    assert FEATURES in built.rebuilt(TABLE, base=TINY)
    assert differences(contents(built.path), contents(clean_build.path)) == []


def files_up_to(size):
    """A limit on file sizes fails a write as a full disk does, and needs no root."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_run_does_not_start_on_a_full_disk(built):
    # Snakemake itself copies the rules before any code of ours can write.
    room = max(path.stat().st_size for path in (ROOT / "workflow/rules").iterdir())
    output = call(*built.command(TABLE, base=TINY), ok=False, preexec_fn=files_up_to(room))
    assert output.endswith("no space left to write it. Free some and run again.\n")


def test_a_full_disk_keeps_earlier_results_and_they_are_not_taken_for_new(built):
    before, wider = contents(built.path), {"circuit": {"qubits": 9}}
    command = built.command(FEATURES, base=TINY, config=wider)
    last_line = call(*command, ok=False, preexec_fn=files_up_to(200_000)).splitlines()[-1]
    assert last_line == f"Error: {FEATURES}: no space left to write it. Free some and run again."
    assert differences(contents(built.path), before) == []
    assert built.rebuilt(FEATURES, base=TINY, config=wider) == {FEATURES}


@pytest.mark.parametrize("lost", [".snakemake", ".snakemake/metadata"])
def test_results_without_records_are_rebuilt(built, lost):
    shutil.rmtree(built.path / lost)
    assert FEATURES in built.rebuilt(FEATURES, base=TINY, config={"circuit": {"coupling": 0.1}})


def test_a_bug_leaves_its_traceback_in_the_log_only(tmp_path):
    project = copy_project(tmp_path / "project")
    (project / "workflow/scripts/trajectory.py").write_text("def main(job):\n    1 / 0\n")
    folder, log = Workdir(tmp_path / "work", project), "logs/default/trajectory/l96/4.h5.log"
    last_line = folder.run(TABLE, base=TINY, ok=False).splitlines()[-1]
    assert last_line.endswith(f"(ZeroDivisionError: division by zero). The details are in {log}.")
    assert "Traceback" in (folder.path / log).read_text()


def test_of_two_open_files_the_damaged_one_is_blamed(tmp_path):
    bad, good = tmp_path / "bad.h5", tmp_path / "good.h5"
    for path in (bad, good):
        with storage.create(path, "features", {}) as file:
            storage.put(file, {"features": Variable(np.arange(9.0), ("sample",))})
    flip_a_bit(bad)
    with (
        pytest.raises(QrcflowError, match=r"bad\.h5 is damaged"),
        storage.read(bad) as outer,
        storage.read(good),
    ):
        storage.get(outer, "features")
