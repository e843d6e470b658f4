"""A sound HDF5 or NetCDF-4 file is read while it is open elsewhere, and where locks fail."""

import fcntl
import os
import subprocess
import sys

import h5py
import netCDF4
import pytest

from qrcflow import read_series
from qrcflow.core.types import Variable
from qrcflow.io import storage

VALUES = [3.0, 1.0, 4.0, 1.5, 9.0]


def read(path):
    if path.stem != "ours":
        return read_series(path)["x"].tolist()
    with storage.read(path) as file:
        return storage.get(file, "x").tolist()


@pytest.fixture(params=["plain", "netcdf", "ours"])
def path(request, tmp_path):
    path = tmp_path / f"{request.param}.h5"
    if request.param == "plain":
        with h5py.File(path, "w") as file:
            file["x"] = VALUES
    elif request.param == "netcdf":
        with netCDF4.Dataset(path, "w") as dataset:
            dataset.createDimension("n", len(VALUES))
            dataset.createVariable("x", "f8", ("n",))[:] = VALUES
    else:
        with storage.create(path, "series", {}) as file:
            storage.put(file, {"x": Variable(VALUES, ("sample",))})
    return path


@pytest.mark.parametrize("mode", ["r", "r+"])
@pytest.mark.parametrize("locking", [None, True, False, "best-effort"])
def test_open_in_h5py(path, mode, locking):
    with h5py.File(path, mode, locking=locking) as file:
        assert read(path) == VALUES
        assert file["x"][()].tolist() == VALUES


def test_what_the_user_has_just_written_is_read(path):
    with h5py.File(path, "r+") as file:
        file["x"][0] = 2.0
        assert read(path) == [2.0, *VALUES[1:]]


def test_open_for_writing_in_another_process(path):
    code = "import h5py, sys\nwith h5py.File(sys.argv[1], 'r+'): print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], **pipes) as holder:
        holder.stdout.readline()
        assert read(path) == VALUES
        holder.communicate(b"\n")


def test_where_no_lock_can_be_had(path):
    with path.open("rb") as stream:
        fcntl.flock(stream, fcntl.LOCK_EX)
        assert read(path) == VALUES


@pytest.mark.slow
def test_where_the_environment_demands_locks_that_fail(path):
    code = "import sys, qrcflow; print(qrcflow.read_series(sys.argv[1], 'x')['x'].tolist())"
    environment = os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE"}
    with path.open("rb") as stream:
        fcntl.flock(stream, fcntl.LOCK_EX)
        found = subprocess.check_output([sys.executable, "-c", code, path], env=environment)
    assert found.decode().strip() == str(VALUES)
