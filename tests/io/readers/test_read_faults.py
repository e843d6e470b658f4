import pickle

import numpy as np
import pytest

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import limits, read_series


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "#DIV/0!", "-", "inf", "-999"])
def test_a_missing_value_stops_fills_or_drops(read, mark):
    text = f"t,x,y\n0,1,5\n1,2,{mark}\n2,4,7\n3,3,6\n"
    with pytest.raises(QrcflowError, match=r"row 3, column 'y'.*`missing`"):
        read(text)
    filled = read(text, missing="fill")
    assert filled["y"].tolist() == [5, 5, 7, 6]
    assert "row 3 ('y')" in filled.attrs["notes"][-1]
    assert read(text, missing="drop").index.tolist() == [0, 2, 3]
    assert read(text, ["x"])["x"].tolist() == [1, 2, 4, 3]


@pytest.mark.parametrize("mark", ["NaN", '""', "#N/A"])
def test_the_first_row_cannot_be_filled(read, mark):
    frame = read(f"x\n{mark}\n3\n{mark}\n4\n", missing="fill")
    assert frame["x"].tolist() == [3, 3, 4]
    assert "Dropped, for missing values, row 2" in frame.attrs["notes"][-1]


def test_the_user_decides_what_marks_a_missing_value(read):
    text = "x\n3\nERR\n-1.0\n-999\n4\n"
    frame = read(text, missing="fill", missing_marks=["err", -1])
    assert frame["x"].tolist() == [3, 3, 3, -999, 4]
    assert read("x\n-2000\n-999\n1500\n")["x"].tolist() == [-2000, -999, 1500]


def test_constant_text_and_empty_columns(read):
    text = "x,c,site,e\n5,7,a,\n2,7,b,\n3,7,c,\n"
    frame = read(text)
    assert list(frame) == ["x"]
    assert frame.attrs["notes"][1:] == [
        "Left out 'c': constant; `constant: keep` uses it.",
        "Left out 'site': text, not numbers.",
        "Left out 'e': empty.",
    ]
    assert list(read(text, constant="keep")) == ["x", "c"]
    with pytest.raises(QrcflowError, match=r"rows 2 to 4, column 'c'.*`constant: keep`"):
        read(text, ["c"])
    with pytest.raises(QrcflowError, match="`constant: keep`"):
        read("c\n7\n7\n7\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["z"]}, "'z', but the file has 'x', 'y'"),
        ({"time": "z"}, "`time` names 'z'"),
        ({"missing": "guess"}, '`missing` is "guess"; it must be one of error, fill, drop'),
        ({"time": 0}, "`time` is 0; it must be a name, or false"),
        ({"time": True}, "`time` is true"),
        ({"delimiter": ";;"}, "one character"),
        ({"missing_marks": [True]}, "a list of words or numbers"),
        ({"delimeter": ";"}, "no option `delimeter`"),
        ({"encoding": "klingon"}, "not a known encoding"),
        ({"header": 9}, "`header` is 9"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(QrcflowError, match=message):
        read("x,y\n5,2\n3,4\n", **options)


def test_options_may_be_any_spelling_of_their_value(read):
    text = "x\n3\n-1\n4\n7\n"
    options = {"last_row": 4.0, "missing_marks": (np.int64(-1), np.nan), "missing": "fill"}
    assert read(text, **options)["x"].tolist() == [3, 3, 4]
    assert "`mask` has no effect on this text file." in read(text, mask="none").attrs["notes"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pickle.dumps([1.0, 2.0]), "a pickle"),
        (b"7z\xbc\xaf" + bytes(100), "Unpack it"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as plain xlsx"),
        (b'[{"x": 1},\n{"x": 2]', "row 2 is not valid JSON"),
        (np.random.default_rng(0).bytes(5000), "not text"),
    ],
    ids=["pickle", "7z", "xls", "json", "noise"],
)
def test_foreign_files_are_named(read, content, message):
    with pytest.raises(QrcflowError, match=message):
        read(content)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(QrcflowError, match=r"absent\.csv: .*cannot be opened"):
        read_series(tmp_path / "absent.csv")
    with pytest.raises(QrcflowError, match="folder"):
        read_series(tmp_path)


def test_text_past_the_limits_is_refused(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(QrcflowError, match="limit of 500,000,000"):
        read_series(tmp_path / "huge.csv")
    with pytest.raises(QrcflowError, match="columns are over the limit"):
        read(("1.5," * (limits.MAX_TABLE_COLUMNS + 1) + "\n") * 2)
