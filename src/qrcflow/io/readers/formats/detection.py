"""Tell a file's format from its first bytes, and load only the library that reads it."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.formats import archives, containers, records, workbook
from qrcflow.io.readers.formats.arrays import table_from_variables
from qrcflow.io.readers.formats.decoding import read_text
from qrcflow.io.readers.formats.delimited import split_lines
from qrcflow.io.readers.formats.netcdf import open_netcdf
from qrcflow.io.readers.limits import MAX_UNPACKED_BYTES, check_limit
from qrcflow.io.readers.table import Table
from qrcflow.io.readers.tables.layout import table_from_sheet
from qrcflow.io.reading_options import ReadingOptions

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
HDF5_OFFSETS = (0, 512, 1024, 2048)
DEEPEST_PACKING = 3
WORKBOOK_MEMBERS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
JSON = re.compile(r'\s*(\{\s*"|\[\s*[{\["]|\[\s*[-\d.eE+]+\s*,[^\]]*\]\s*\Z)')
FOREIGN = {
    rb"7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a|\x1f\x9d": "compressed in a rare way. Unpack it first",
    rb"\x80[\x02\x03]|\x80[\x04\x05]\x95": "a pickle, which could run code. Save the data as CSV",
    rb"%PDF": "a PDF. Save the data as CSV",
    rb"(?i)<\?xml|<!doctype|<html": "HTML or XML. Save the data as CSV",
    rb"(?is)(.*\n)?@(frequency|equallength) ": (
        "in the tsf or ts format, with one series to a line. Save it as CSV with one to a column"
    ),
}
# The options that only some formats have a use for.
OPTIONS_OF = {
    "text": ("encoding", "delimiter", "header", "last_row"),
    "workbook": ("sheet", "header", "last_row"),
    "array": ("variable", "time_axis", "mask"),
    "JSON": ("encoding", "variable"),
    "archive": ("member",),
    "Parquet": (),
}


def read_table(path: Path, options: ReadingOptions, depth: int = 0) -> Table:
    """`depth` counts the archives and compressions that have been undone so far."""
    start = _first_bytes(path)
    zipped = _zipped_format(path, start)
    if zipped or not archives.is_packed(start):
        kind, table = _read_unpacked(path, start, zipped, options)
        for name in sorted({name for names in OPTIONS_OF.values() for name in names}):
            if getattr(options, name) is not None and name not in OPTIONS_OF[kind]:
                options.notes.append(f"`{name}` has no effect on this {kind} file.")
        return table
    if depth == DEEPEST_PACKING:
        raise QrcflowError("the file is packed too many times over. Unpack it first.")
    with archives.unpacked(path, start, options) as copy:
        is_archive = not archives.decompressor(start)
        return read_table(copy, replace(options, member=None) if is_archive else options, depth + 1)


def _read_unpacked(
    path: Path, start: bytes, zipped: str | None, options: ReadingOptions
) -> tuple[str, Table]:
    """The kind of file, as OPTIONS_OF names it, and its table."""
    if zipped == "npz":
        with zipfile.ZipFile(path) as archive:
            return "array", table_from_variables(containers.npz_variables(archive), options)
    if zipped or start.startswith(b"\xd0\xcf\x11\xe0"):
        read = workbook.read_xlsx if zipped == "xlsx" else workbook.read_other_workbook
        return "workbook", table_from_sheet(read(path, options), options)
    if any(start.startswith(HDF5_SIGNATURE, offset) for offset in HDF5_OFFSETS):
        from qrcflow.io.readers.formats.hdf5 import open_hdf5

        with open_hdf5(path, from_matlab=start.startswith(b"MATLAB")) as variables:
            return "array", table_from_variables(variables, options)
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        with open_netcdf(path) as variables:
            return "array", table_from_variables(variables, options)
    if start.startswith(b"\x93NUMPY"):
        return "array", table_from_variables(containers.npy_variables(path), options)
    # Version 4 has no signature, and Octave writes text under the same extension.
    if start.startswith((b"MATLAB 5", b"MATLAB 7")) or (
        path.suffix.lower() == ".mat" and b"\0" in start[:4]
    ):
        return "array", table_from_variables(containers.matlab_variables(path), options)
    if start.startswith(b"PAR1\x15"):
        return "Parquet", records.read_parquet(path)
    for signature, description in FOREIGN.items():
        if re.match(signature, start):
            raise QrcflowError(f"the file is {description}.")
    text = read_text(path, options)
    if JSON.match(text):
        return "JSON", records.read_json(text, options)
    lines = text.split("\n")[: options.last_row]
    return "text", table_from_sheet(split_lines(lines, options), options)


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


def _zipped_format(path: Path, start: bytes) -> str | None:
    """Which of the formats that are zip archives inside this is, if any."""
    if not start.startswith(archives.ZIP):
        return None
    with zipfile.ZipFile(path) as archive:
        names, unpacked = archive.namelist(), sum(m.file_size for m in archive.infolist())
    for mark, kind in WORKBOOK_MEMBERS.items():
        if mark in names:
            check_limit(unpacked, MAX_UNPACKED_BYTES, "bytes in the unpacked workbook")
            return kind
    return "npz" if any(name.endswith(".npy") for name in names) else None
