import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import limits
from qrcflow.io.readers.formats import archives

DATES = pd.date_range("2020-01-01", periods=3, name="date")
FRAME = pd.DataFrame({"a": [1.5, 2.25, 0.5], "b": [7.0, 3.0, 9.0]}, DATES)
FLAT = FRAME.reset_index()
CSV = FRAME.to_csv().encode()
RECORDS = json.loads(FLAT.to_json(orient="records", date_format="iso"))
COLUMNS = {name: [record[name] for record in RECORDS] for name in FLAT}


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(name, content):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo(name)
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def ods(rows):
    spaces = "urn:oasis:names:tc:opendocument:xmlns"
    content = (
        f'<office:document-content xmlns:office="{spaces}:office:1.0" '
        f'xmlns:table="{spaces}:table:1.0" xmlns:text="{spaces}:text:1.0"><office:body>'
        f'<office:spreadsheet><table:table table:name="A">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def ods_row(cells, repeats=1):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, float):
            return f'office:value-type="float" office:value="{value}">'
        return f'office:value-type="date" office:date-value="{value:%Y-%m-%d}">'

    inner = "".join(f"<table:table-cell {cell(value)}</table:table-cell>" for value in cells)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{inner}</table:table-row>'


SAME_FRAME = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"d/data.csv": CSV, "README.txt": "1 2", "__MACOSX/d/._data.csv": "x"}),
    "tar": tarred("../data.csv", CSV),
    "parquet": FRAME.to_parquet(),
    "parquet with days": FLAT.assign(date=DATES.date, note="x").to_parquet(),
    "zipped parquet": zipped({"data": FRAME.to_parquet()}),
    "xls": (Path(__file__).parent / "three_days.xls").read_bytes(),
    "ods": ods("".join(map(ods_row, [FLAT.columns, *FLAT.itertuples(index=False)]))),
    "records": json.dumps(RECORDS, indent=1),
    "records with a byte-order mark": json.dumps(RECORDS).encode("utf-16"),
    "a record to a line": "\n".join(map(json.dumps, RECORDS)),
    "records under a key": json.dumps({"about": {"n": 3}, "result": [{"rows": RECORDS}]}),
    "records after a page count": json.dumps([{"page": 1}, RECORDS]),
    "numbers as text": json.dumps([{key: str(x) for key, x in r.items()} for r in RECORDS]),
    "lists": json.dumps({"latitude": 5.5, "daily": COLUMNS}),
    "rows": json.dumps([list(COLUMNS), *zip(*COLUMNS.values(), strict=True)]),
    **{
        f"pandas' {way}": FRAME.to_json(orient=way, date_format="iso")
        for way in ("columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("name", SAME_FRAME)
def test_each_format_gives_the_same_frame(read, name):
    frame = read(SAME_FRAME[name])
    assert frame.index.tolist() == DATES.tolist()
    assert frame.to_dict("list") == FRAME.to_dict("list")


def test_a_compressed_array(read):
    np.save(stream := io.BytesIO(), FRAME.to_numpy())
    np.testing.assert_array_equal(read(gzip.compress(stream.getvalue())), FRAME)


def test_parquet_with_zones_nulls_and_an_identifier(read):
    hours = pd.date_range("2020-01-01", periods=3, freq="h", tz="Europe/Berlin")
    long = pd.DataFrame({"site": pd.Categorical([*"pppqqq"]), "when": hours.append(hours)})
    frame = read(long.assign(y=pd.array([1, None, 3, 6, 4, 5])).to_parquet(), missing="fill")
    assert frame.index.tolist() == hours.tolist()
    assert frame.to_dict("list") == {"p": [1, 1, 3], "q": [6, 4, 5]}


def test_parquet_without_its_library_says_how_to_get_it(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(QrcflowError, match="pip install pyarrow"):
        read(SAME_FRAME["parquet"])


@pytest.mark.parametrize(
    ("content", "choice"),
    [
        (zipped({"p.csv": "x\n5\n3", "q.csv": CSV}), {"member": "q.csv"}),
        (json.dumps({"p": [{"x": 5}, {"x": 3}], "q": RECORDS}), {"variable": "q"}),
    ],
    ids=["zip", "json"],
)
def test_two_tables_need_a_choice(read, content, choice):
    with pytest.raises(QrcflowError, match=f"'p.*'q.*`{next(iter(choice))}`"):
        read(content)
    assert read(content, **choice).to_dict("list") == FRAME.to_dict("list")


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "zip", "tar"])
def test_what_is_unpacked_is_limited(read, monkeypatch, name):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", len(CSV) - 1)
    with pytest.raises(QrcflowError, match="unpacked bytes are over the limit"):
        read(SAME_FRAME[name])


def test_small_files_that_unfold_past_the_limits(read):
    with pytest.raises(QrcflowError, match="packed too many times"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV)))))
    with pytest.raises(QrcflowError, match="rows are over the limit"):
        read(pd.DataFrame({"x": np.zeros(limits.MAX_ROWS + 1, bool)}).to_parquet())
    with pytest.raises(QrcflowError, match="nested too deeply"):
        read("[" * 100_000)


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "zip", "parquet", "xls", "ods", "records"])
def test_a_file_that_is_cut_short_is_refused(read, name):
    content = SAME_FRAME[name]
    with pytest.raises(QrcflowError, match=r"damaged|not valid JSON"):
        read(content[: len(content) // 4 + 5])
