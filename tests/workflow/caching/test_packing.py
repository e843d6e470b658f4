"""Chunks that we compress ourselves must come back through HDF5's own filters, bit for bit."""

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrcflow import QrcflowError
from qrcflow.core.types import Variable
from qrcflow.io import storage

AXES = ("seed", "sample", "feature")
KINDS = {
    "double": (lambda rng, shape: rng.random(shape), 0.92),
    "single": (lambda rng, shape: rng.random(shape, np.float32).astype(float), 0.5),
    "shots": (lambda rng, shape: rng.poisson(3, shape) / 1000, 0.15),
    "special": (lambda rng, shape: rng.choice([np.nan, np.inf, -0.0, 5e-324], shape), 0.15),
}


def write(path, values, step):
    runs = (np.split(run, range(step, len(run), step)) for run in values)
    with storage.create(path, "features", {}) as file:
        storage.put_runs(file, "features", values.shape, values.dtype, AXES, "1", runs)
    return path.read_bytes()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from(list(KINDS)), st.integers(1, 200), st.integers(1, 1500), st.integers(1, 70))
def test_values_come_back_however_they_were_cut(tmp_path_factory, kind, samples, width, step):
    path = tmp_path_factory.mktemp("packed") / "file.h5"
    values = KINDS[kind][0](np.random.default_rng(0), (2, samples, width))
    assert write(path, values, step) == write(path, values, samples)
    with h5py.File(path) as file:
        assert file["features"][()].tobytes() == values.tobytes()


@pytest.mark.parametrize("kind", KINDS)
def test_files_shrink(tmp_path, kind):
    draw, share = KINDS[kind]
    values = draw(np.random.default_rng(0), (2, 600, 256))
    assert len(write(tmp_path / "file.h5", values, 100)) < share * values.nbytes


def test_missing_samples_are_refused(tmp_path):
    with pytest.raises(ValueError, match="given 3"), storage.create(tmp_path / "f", "", {}) as file:
        storage.put_runs(file, "features", (1, 4, 2), float, AXES, "1", [[np.ones((3, 2))]])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("shape", [(2, 2100, 1024), (4200, 1024)])
def test_a_flipped_bit_in_a_large_array_is_found(tmp_path, shape):
    path, values = tmp_path / "large.h5", np.random.default_rng(0).random(shape)
    with storage.create(path, "features", {}) as file:
        storage.put(file, {"features": Variable(values, AXES[-len(shape) :])})
        chunk = file["features"].id.get_chunk_info(20)
    with path.open("r+b") as raw:
        raw.seek(chunk.byte_offset + chunk.size // 2)
        byte = raw.read(1)[0]
        raw.seek(-1, 1)
        raw.write(bytes([byte ^ 1]))
    with pytest.raises(QrcflowError, match="is damaged"), storage.read(path) as file:
        storage.get(file, "features")
