import pytest

from qrcflow.io.readers import read_series


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file, and read it."""

    def write_and_read(content, columns=None, **options):
        path = tmp_path / "mes données.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, columns, **options)

    return write_and_read
