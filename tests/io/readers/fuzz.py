"""Damage valid files at random. Any result or QrcflowError passes, if its remedies work.

A long round, from the project's root: python tests/io/readers/fuzz.py FIRST_SEED COUNT
"""

import io
import json
import random
import re
import resource
import signal
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
from layouts import LAYOUTS
from test_read_formats import SAME_FRAME
from test_read_text import SAME_TABLE

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import read_series

CPU_SECONDS_A_FILE = 10
MEMORY_BYTES = 4 << 30
TEXTS = [
    *(layout.text for layout in LAYOUTS.values()),
    *(text for text in [*SAME_TABLE.values(), *SAME_FRAME.values()] if isinstance(text, str)),
]
PIECES = [
    *"\"',;\t|#%@()[]{}:-+.\n\r\0 é−²٣",
    *(
        "",
        "NaN",
        "inf",
        "-999",
        "99",
        "1e308",
        "-1e308",
        "1e-320",
        "0",
        "-1",
        "13",
        "366",
        "9" * 30,
    ),
    *(
        "MM",
        "oops",
        "Total",
        "time",
        "year",
        "site",
        "Jan",
        "DJF",
        "1,234",
        "(1 2)",
        "25:61",
        "null",
    ),
    *("2020-02-30", "0001-01-01", "9999-12-31", "01/02/03", "12:00+25:00", "(" * 500, "1 " * 500),
]


def saved(save):
    save(stream := io.BytesIO(), {"t": np.arange(9.0), "u": np.sin(np.arange(18)).reshape(9, 2)})
    return stream.getvalue()


BINARIES = [
    *(content for content in SAME_FRAME.values() if isinstance(content, bytes)),
    saved(lambda stream, arrays: np.savez(stream, **arrays)),
    saved(lambda stream, arrays: np.save(stream, arrays["u"])),
    saved(scipy.io.savemat),
    saved(partial(scipy.io.savemat, do_compression=True)),
]


def is_binary(seed):
    return seed % 8 == 7


def damaged(seed):
    chance = random.Random(seed)
    if is_binary(seed):
        content = bytearray(chance.choice(BINARIES))
        for _ in range(chance.choice([1, 3, 8])):
            at = chance.randrange(min(len(content), chance.choice([300, 10**6])))
            content[at] = chance.choice([0, 255, chance.randrange(256)])
        return bytes(content)
    lines = chance.choice(TEXTS).split("\n")
    for _ in range(chance.choice([1, 1, 2, 4])):
        # The first rows decide the layout, so they are hit more often.
        at = chance.randrange(min(len(lines), chance.choice([5, 1000])))
        other, piece = chance.randrange(len(lines)), chance.choice(PIECES)
        cells = re.split(r"([,;\t ]+)", lines[at])
        cell = chance.randrange(len(cells))
        match chance.randrange(9):
            case 0 | 1 | 2:
                lines[at] = "".join([*cells[:cell], piece, *cells[cell + 1 :]])
            case 3:
                cut = chance.randint(0, len(lines[at]))
                lines[at] = lines[at][:cut] + piece + lines[at][cut + chance.randrange(3) :]
            case 4:
                lines.insert(at, lines[other])
            case 5:
                lines = lines[:at] + lines[max(at, other) + 1 :] or [""]
            case 6:
                lines = [*lines[:other], lines[other][: chance.randrange(30)]]
            case 7:
                lines = [line.replace(cells[cell] or ",", piece[:30]) for line in lines]
            case 8:
                lines += chance.choice([lines, chance.choice(TEXTS).split("\n")])
    return "\n".join(lines).encode(chance.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")


def offers_in(message):
    """Each {option: value} of "Set `a` to x (why) or y, or `b` to z", read as a user would."""
    rest, option = message.rpartition(" Set `")[2], None
    rest = "`" + rest if " Set `" in message else ""
    while found := re.match(r"(?:,? or )?`(\w+)` to | or ", rest):
        option, rest = found[1] or option, rest[found.end() :]
        try:
            value, end = json.JSONDecoder().raw_decode(rest)
        except ValueError:
            value = re.match(r"\w+", rest)[0]
            end = len(value)
        rest = re.sub(r"^ \([^)]*\)", "", rest[end:])
        yield {option: value}


def leads_to_a_result(path, options, by_library=False):
    """Whether the file is read with these options, or with those that its messages then offer."""
    try:
        frame = read_series(path, **options)
    except QrcflowError as error:
        # The message that catches everything else would hide a fault of our own parsers.
        if error.__cause__ and not by_library:
            raise error.__cause__ from None
        offers = list(offers_in(str(error)))
        assert len(str(error)) < 1500
        for offer in offers if not options else []:
            assert leads_to_a_result(path, offer), f"{offer} does not work: {error}"
        new = [o for o in offers if o.keys() - options.keys() or "missing_marks" in o]
        return any(leads_to_a_result(path, options | offer) for offer in new if options)
    assert len(frame) > 1 and frame.shape[1] and np.isfinite(frame.to_numpy()).all()
    assert frame.index.is_monotonic_increasing and frame.index.is_unique and frame.columns.is_unique
    return True


def main(first, count):
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, lambda *_: sys.exit("out of time"))
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            (path := Path(folder, "data")).write_bytes(damaged(seed))
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_A_FILE)
            try:
                leads_to_a_result(path, {}, by_library=is_binary(seed))
            except (Exception, SystemExit) as error:
                failures += 1
                print(f"seed {seed}: {error!r}"[:600])
    print(f"{count} files, {failures} failures")
    return failures


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
