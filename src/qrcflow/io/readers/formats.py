"""Tell a file's format from its first bytes, and load only the library that reads it."""

import zipfile
from pathlib import Path

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import containers
from qrcflow.io.readers.arrays import table_from_variables
from qrcflow.io.readers.decoding import read_lines
from qrcflow.io.readers.delimited import split_lines
from qrcflow.io.readers.layout import table_from_sheet
from qrcflow.io.readers.limits import MAX_WORKBOOK_BYTES, check_limit
from qrcflow.io.readers.options import Options
from qrcflow.io.readers.table import Table

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
HDF5_OFFSETS = (0, 512, 1024, 2048)
FOREIGN = {
    (b"\xd0\xcf\x11\xe0",): "an old (xls) or password-protected workbook. Save it as plain xlsx",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd"): (
        "compressed. Unpack it first"
    ),
    (b"\x80\x02", b"\x80\x03", b"\x80\x04\x95", b"\x80\x05\x95"): (
        "a pickle, which could run code. Save the data as CSV or npy"
    ),
    (b"%PDF",): "a PDF. Save the data as CSV",
    (b"PAR1\x15",): "a Parquet file. Save the data as CSV",
    (b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html"): "HTML or XML. Save the data as CSV",
    (b'{"', b"{\n", b"{\r", b"[{", b"[[", b"[\n", b"[\r"): "JSON. Save the data as CSV",
}


def read_table(path: Path, options: Options) -> Table:
    start = _first_bytes(path)
    if start.startswith(b"PK\x03\x04"):
        return _read_archive(path, options)
    if any(start.startswith(HDF5_SIGNATURE, offset) for offset in HDF5_OFFSETS):
        from qrcflow.io.readers.hdf5 import open_hdf5

        with open_hdf5(path, from_matlab=start.startswith(b"MATLAB")) as variables:
            return table_from_variables(variables, options)
    if start.startswith(b"\x93NUMPY"):
        return table_from_variables(containers.npy_variables(path), options)
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        with containers.open_classic_netcdf(path, version=start[3]) as variables:
            return table_from_variables(variables, options)
    # Version 4 has no signature, and Octave writes text under the same extension.
    if start.startswith((b"MATLAB 5", b"MATLAB 7")) or (
        path.suffix.lower() == ".mat" and b"\0" in start[:4]
    ):
        return table_from_variables(containers.matlab_variables(path), options)
    for signatures, description in FOREIGN.items():
        if start.startswith(signatures):
            raise QrcflowError(f"the file is {description}.")
    return table_from_sheet(split_lines(read_lines(path, options), options), options)


def _first_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise QrcflowError("this is a folder or a device, not a file.")
        with path.open("rb") as stream:
            start = stream.read(4096)
    except OSError as error:
        raise QrcflowError(f"the file cannot be opened: {error.strerror}.") from None
    if not start:
        raise QrcflowError("the file is empty.")
    return start


def _read_archive(path: Path, options: Options) -> Table:
    with zipfile.ZipFile(path) as archive:
        if any(name.endswith(".npy") for name in archive.namelist()):
            return table_from_variables(containers.npz_variables(archive), options)
        if "xl/workbook.xml" not in archive.namelist():
            raise QrcflowError(
                "the file is a zip archive, but not xlsx or npz. Unpack it, or save it as xlsx."
            )
        unpacked = sum(member.file_size for member in archive.infolist())
    check_limit(unpacked, MAX_WORKBOOK_BYTES, "bytes in the unpacked workbook")
    from qrcflow.io.readers.workbook import read_sheet

    return table_from_sheet(read_sheet(path, options), options)
