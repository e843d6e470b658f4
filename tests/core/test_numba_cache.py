"""Kernels in an installation that cannot be written to, for a user without a home."""

import os
import shutil
import subprocess
import sys

import pytest

from harness import ROOT
from qrcflow.core import numba_cache

KERNEL = "import numba\n@numba.njit(cache=True)\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """A file stands where each folder would be made, since permissions do not stop root."""
    package = tmp_path / "site/qrcflow"
    shutil.copytree(ROOT / "src/qrcflow", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "simulators/added.py").write_text(KERNEL)
    for path in list(package.rglob("__init__.py")):
        path.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    monkeypatch.setattr(os, "environ", environment | {"PYTHONPATH": str(package.parent)})
    monkeypatch.setattr(numba_cache, "PACKAGE", package)
    monkeypatch.setitem(sys.modules, "numba", None)
    return tmp_path / f"qrcflow-numba-{os.getuid()}"


def test_any_kernel_runs_and_is_compiled_once(homeless):
    use = "from qrcflow.simulators.added import double as f; print(f(4), len(f.stats.cache_hits))"
    printed = [
        subprocess.check_output([sys.executable, "-c", first + use], env=os.environ, text=True)
        for first in ("", "import numba; ")
    ]
    assert printed == ["8 0\n", "8 1\n"]
    assert list(homeless.rglob("added.double*.nbi"))


def test_a_folder_that_others_can_write_to_is_not_used(homeless):
    homeless.mkdir()
    homeless.chmod(0o777)
    numba_cache.provide_folder()
    assert os.environ["NUMBA_CACHE_DIR"] != str(homeless)
    assert os.stat(os.environ["NUMBA_CACHE_DIR"]).st_mode & 0o777 == 0o700  # noqa: PTH116


def test_the_users_choice_stands_unless_it_cannot_be_written_to(homeless, tmp_path):
    os.environ["NUMBA_CACHE_DIR"] = chosen = str(tmp_path / "not/made/yet")
    numba_cache.provide_folder()
    assert os.environ["NUMBA_CACHE_DIR"] == chosen
    os.environ["NUMBA_CACHE_DIR"] = str(tmp_path / "home/numba")
    with pytest.warns(RuntimeWarning, match="home/numba, which cannot be written to"):
        numba_cache.provide_folder()
    assert os.environ["NUMBA_CACHE_DIR"] == str(homeless)
