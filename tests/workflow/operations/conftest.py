import shutil

import pytest
from operating import TABLE, TINY

from harness import Workdir


@pytest.fixture(scope="session")
def clean_build(tmp_path_factory):
    """Not to be changed; `built` is a copy."""
    folder = Workdir(tmp_path_factory.mktemp("clean"))
    folder.run(TABLE, base=TINY)
    return folder


@pytest.fixture
def built(clean_build, tmp_path):
    return Workdir(shutil.copytree(clean_build.path, tmp_path / "a copy"))
