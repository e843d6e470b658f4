"""From a text file's bytes to its text."""

import codecs
import re
from pathlib import Path

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.limits import MAX_ROWS, MAX_TEXT_BYTES, check_limit
from qrcflow.io.readers.remedies import Refusal, choices
from qrcflow.io.reading_options import ReadingOptions

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
PROBE_LENGTH = 65_536


def read_text(path: Path, options: ReadingOptions) -> str:
    check_limit(path.stat().st_size, MAX_TEXT_BYTES, "bytes of text")
    text = _decode(path.read_bytes(), options)
    probe = text[:PROBE_LENGTH]
    if len(CONTROL_CHARACTER.findall(probe)) > len(probe) / 20:
        raise Refusal(
            "the file is not text, nor one of the formats in docs/data-files.md.",
            choices("encoding", ["utf-16-le", "utf-16-be", "utf-32-le"]),
        )
    # DOS programs end a file with Ctrl-Z, and joined files carry marks in the middle.
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    text = re.sub(r"\x1b\[[\d;]*m", "", text)  # a terminal's colours
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_limit(text.count("\n") - 1, MAX_ROWS, "rows")
    return text.rstrip("\n")


def _decode(data: bytes, options: ReadingOptions) -> str:
    encoding = options.encoding or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise QrcflowError(f"`encoding` is {encoding!r}, which is not a known encoding.") from None
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        if encoding:
            others = choices("encoding", ["utf-8", "cp1252"])
            raise Refusal(f"row {row} is not valid {encoding}.", others) from None
    text, guess = _decode_legacy(data.removeprefix(codecs.BOM_UTF8))
    options.notes.append(
        f"Row {row} is not UTF-8, so it was read as {guess}; if names look wrong, set `encoding`."
    )
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 digits still leave every other byte zero.
    even, odd = data[:PROBE_LENGTH:2], data[1:PROBE_LENGTH:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 100:
            return encoding
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """The code page changes only names, never numbers, so a guess with a note is safe."""
    probe = data[:PROBE_LENGTH]
    lenient = probe.decode("utf-8", "replace")
    invalid = lenient.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", lenient)) >= 3 * invalid > 0:
        text = data.decode("utf-8", "surrogateescape")
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return text.translate(strays), "cp1252 within UTF-8"
    encoding = "cp1252"
    # Western words have single accents; runs of high bytes are another script.
    if re.search(rb"[\x80-\xff]{3}", probe):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", probe[:4096]))
        if best := from_bytes(words, cp_isolation=CODE_PAGES).best():
            encoding = best.encoding
    return data.decode(encoding, "replace"), encoding
