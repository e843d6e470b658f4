"""Unpack one data file from a compressed file or an archive."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import MAX_UNPACKED_BYTES, check_limit
from qrcflow.io.readers.names import find_name
from qrcflow.io.readers.remedies import Refusal, choices
from qrcflow.io.readers.wording import listed, quoted
from qrcflow.io.reading_options import ReadingOptions

COMPRESSIONS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
ZIP = b"PK\x03\x04"
NOT_DATA = re.compile(
    r"(.*/)?(__MACOSX/.*|\..*|(read_?me|licen[cs]e|meta_?dat)[^/]*)|.*\.(pdf|md|html?|png|jpg|names)",
    re.IGNORECASE,
)
CHUNK_BYTES = 1 << 20


def decompressor(start: bytes) -> Callable[[Path], Any] | None:
    # bzip2's first four bytes could be text, so its mark is the six that follow.
    start = start[4:] if start.startswith(b"BZh") else start
    return next((opener for mark, opener in COMPRESSIONS.items() if start.startswith(mark)), None)


def is_packed(start: bytes) -> bool:
    return (
        bool(decompressor(start))
        or start.startswith(ZIP)
        or start[257:263] in (b"ustar\0", b"ustar ")
    )


@contextmanager
def unpacked(path: Path, start: bytes, options: ReadingOptions) -> Iterator[Path]:
    """A temporary copy. Of a name in the archive, only a known extension reaches the disk."""
    with ExitStack() as stack:
        if opener := decompressor(start):
            name, source = path.stem, opener(path)
        elif start.startswith(ZIP):
            archive = stack.enter_context(zipfile.ZipFile(path))
            name = _member([m.filename for m in archive.infolist() if not m.is_dir()], options)
            if archive.getinfo(name).flag_bits & 1:
                raise QrcflowError("the archive has a password. Unpack it first.")
            source = archive.open(name)
        else:
            tar = stack.enter_context(tarfile.TarFile(path))
            name = _member([member.name for member in tar if member.isfile()], options)
            source = tar.extractfile(name)
        stack.enter_context(source)
        folder = stack.enter_context(TemporaryDirectory())
        copy = Path(folder, "data.mat" if name.endswith(".mat") else "data")
        with copy.open("wb") as target:
            # The size that an archive declares may be false, so count what comes out.
            while chunk := source.read(CHUNK_BYTES):
                check_limit(target.tell() + len(chunk), MAX_UNPACKED_BYTES, "unpacked bytes")
                target.write(chunk)
        yield copy


def _member(names: list[str], options: ReadingOptions) -> str:
    if options.member:
        return names[find_name(options.member, names, "member")]
    likely = [name for name in names if not NOT_DATA.fullmatch(name)] or names
    if len(likely) != 1:
        raise Refusal(
            f"the archive holds {listed(likely) or 'no file'}.", choices("member", likely)
        )
    options.notes.append(f"Read {quoted(likely[0])} from the archive; `member` decides.")
    return likely[0]
