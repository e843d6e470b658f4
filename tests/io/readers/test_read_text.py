import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import read_series

HEADER = "t,x,débit\n"
BODY = "0.0,1.5,-20\n0.5,2.25,1031.5\n1.0,0.125,7\n1.5,4.0,9.75\n"
CLEAN = HEADER + BODY
VALUES = [[1.5, -20], [2.25, 1031.5], [0.125, 7], [4.0, 9.75]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
NEWEST_FIRST = HEADER + "".join(reversed(BODY.splitlines(keepends=True)))

SAME_TABLE = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "runs of tabs": HEADER.replace(",", "\t") + BODY.replace(",", "\t\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "thousands points": GERMAN.replace("1031", "1.031"),
    "thousands commas": CLEAN.replace("1031.5", '"1,031.5"'),
    "typographic minus": CLEAN.replace("-", "−"),
    "fortran exponent": CLEAN.replace("2.25", "0.225D+01"),
    "separator line": "sep=;\n" + GERMAN,
    "title": "Run 7, tank 2\n\n" + CLEAN,
    "padded title": "Report,,\n,,\n" + CLEAN,
    "title over spaces": "Run 7 today\n" + CLEAN.replace(",", " "),
    "metadata": "Station,Ulm\nLatitude,48.4\n4\n" + CLEAN,
    "comments": '# a "quote\n% more\n' + CLEAN.replace("1.0,", "# pause\n1.0,"),
    "header in a comment": "# made today\n# " + CLEAN.replace(",", " "),
    "group names": "Clock,Values,\n" + CLEAN,
    "units": HEADER + "s,m,m³/s\n" + BODY,
    "unusual units": HEADER + "ticks,furlongs,buckets\n" + BODY,
    "underline": HEADER + "---,---,---\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n") + ",,\n  \n",
    "footer": CLEAN + "Total,7.875,1028.25\n\nSource: the lab, 2021\n4 rows\n",
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "newest first": NEWEST_FIRST,
}


@pytest.mark.parametrize("spelling", SAME_TABLE)
def test_each_way_of_saving_gives_the_clean_result(read, spelling):
    expected = pd.DataFrame(VALUES, pd.Index([0, 0.5, 1, 1.5], name="t"), ["x", "débit"])
    pd.testing.assert_frame_equal(read(SAME_TABLE[spelling]), expected, check_exact=True)


@pytest.mark.parametrize(
    ("spelling", "note"),
    [
        ("clean", "Used 'x', 'débit': 4 rows. The time is 't'."),
        ("title", "Skipped row 1 above the data"),
        ("footer", "Skipped rows 6, 8, 9 below the data"),
        ("blank rows", "Skipped blank rows 4, 6, 8"),
        ("code page", "read as cp1252"),
        ("newest first", "reversed"),
    ],
)
def test_notes_say_what_was_done(read, spelling, note):
    assert note in " ".join(read(SAME_TABLE[spelling]).attrs["notes"])


def test_units_come_from_their_row_or_from_the_cells(read):
    attrs = read(HEADER + "[s],(m),-\n" + BODY).attrs
    assert (attrs["units"], attrs["time_unit"]) == ({"x": "m"}, "s")
    frame = read("a,b\n$5,12 kg\n$3.5,9 kg\n$4,11 kg\n")
    assert frame.attrs["units"] == {"a": "$", "b": "kg"}
    assert frame.to_numpy().tolist() == [[5, 12], [3.5, 9], [4, 11]]


def test_a_file_with_no_header_keeps_its_first_row(read):
    frame = read(BODY)
    assert frame.to_numpy().tolist() == VALUES
    assert frame.index.tolist() == [0, 0.5, 1, 1.5]
    assert list(frame) == ["column_2", "column_3"]


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2.25\n0.5",
        "Sun spots\n1.5\n2.25\n0.5\nEnd of data\n",
        "x\n1,5\n2,25\n0,5\n",
        "A title, with a comma\n\nx\n(V)\n1.5\n\n2.25\n0.5\n",
        ",0\n0,1.5\n1,2.25\n2,0.5\n",
        'id,x,remark\n7,1.5,ok\n9,2.25,"two\nlines"\n10,0.5,\n',
        "#,x\n1,1.5\n2,2.25\n3,0.5\n",
    ],
)
def test_one_series_with_no_time(read, text):
    frame = read(text)
    assert frame.to_numpy().tolist() == [[1.5], [2.25], [0.5]]
    assert isinstance(frame.index, pd.RangeIndex)


def test_names_stay_text(read):
    names = ["=A1", "$x_1$", "50% <b>", "NA", "007"]
    assert list(read(",".join(names) + "\n5,2,3,4,1\n2,1,5,3,9\n")) == names


def test_names_may_hold_spaces_in_aligned_columns(read):
    frame = read("time (s)   wind speed\n0.0   3.5\n0.1   2.5\n0.2   4.5\n")
    assert (frame.index.name, *frame) == ("time (s)", "wind speed")


def test_names_may_be_numbers_with_units(read):
    assert list(read("10m,50%\n5,2\n3,4\n")) == ["10m", "50%"]


def test_a_name_may_omit_the_unit_but_not_change_it(read):
    text = "Depth (m),y\n5,2\n3,4\n"
    assert read(text, ["depth"])["depth"].tolist() == [5, 3]
    with pytest.raises(QrcflowError, match="but the file has"):
        read(text, ["depth (km)"])


def test_repeated_names_are_told_apart(read):
    assert list(read("x,x\n5,2\n3,4\n")) == ["x", "x_2"]


@pytest.mark.parametrize("encoding", ["cp1251", "cp932"])
def test_other_code_pages(read, encoding):
    name = {"cp1251": "температура воздуха", "cp932": "気温の平均値"}[encoding]
    content = f"{name}\n3\n1\n2\n".encode(encoding)
    assert read(content).iloc[:, 0].tolist() == [3, 1, 2]
    assert list(read(content, encoding=encoding)) == [name]


def test_columns_are_found_in_any_case_and_keep_the_order_asked_for(read):
    frame = read(CLEAN.upper(), ["débit", "x"])
    assert list(frame) == ["débit", "x"]
    assert frame.to_numpy()[:, ::-1].tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "message", "options", "first_row"),
    [
        (
            'x,y\n"1,234",5\n"2,345",1\n',
            "row 2, column 'x'.*`decimal`",
            {"decimal": "."},
            [1234, 5],
        ),
        ("7,5\n2,25\n9,1\n", "row 1.*one number or two", {"decimal": ","}, [7.5]),
        ("7,5\n2,25\n9,1\n", "`delimiter", {"delimiter": ","}, [7, 5]),
        ("a, b\n5,2,3\n2,4,1\n", "row 1 has 2 names.*`header`", {"header": 0}, [5, 2, 3]),
    ],
)
def test_an_ambiguous_file_names_the_setting(read, text, message, options, first_row):
    with pytest.raises(QrcflowError, match=message):
        read(text)
    assert read(text, **options).iloc[0].tolist() == first_row


def test_header_names_a_row_of_numbers(read):
    assert list(read("400,500\n1.5,2.5\n0.5,3.5\n", header=1)) == ["400", "500"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows of numbers"),
        ("oops,1.5\n2.5,0.5\n0.5,3.5\n", "row 1, column 'column_1' is 'oops'"),
        ("x,y\n1,\n5,3\n4,1\n", "row 2, column 'y' is missing"),
        ("x;y\n1.234;5\n987;1\n", "row 2, column 'x'.*decimals or thousands"),
        ("x\n1\n", "too few rows"),
        (CLEAN.replace("1.5,-20", "oops,-20"), "row 2, column 'x' is 'oops'.*`missing_marks`"),
        ("x,y\noops,2\n3,4\n5,1\n", "row 2, column 'x' is 'oops'"),
        ("x\nabout 3\n5\n4\n6\n", "row 2, column 'x' is 'about 3'"),
        ("x\n3\noops\n4\n6\n", "row 3, column 'x' is 'oops'"),
        ("x,y\n3,1\n5,2\n4,7\noops,3\n", "row 5, column 'x' is 'oops'"),
        (CLEAN.replace("0.125", "0,125"), "row 4.*4 cells"),
        ("a b c\n5 2 3\n4 5\n7 8 1\n3 1 2\n", "row 3.*2 cells"),
        ('x,note\n1,"open\n2,b\n5,c\n', "row 2 has a quote"),
        (CLEAN[:-9], "row 5, column 'x' is missing"),
    ],
)
def test_faults_are_named_with_their_place(read, text, message):
    with pytest.raises(QrcflowError, match=f"mes données.csv: .*{message}"):
        read(text)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(3, 40), st.integers(1, 5)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_what_pandas_writes_comes_back_exactly(
    tmp_path_factory, seed, shape, marks, encoding, ending
):
    generator = np.random.default_rng(seed)
    values = generator.normal(size=shape) * 10.0 ** generator.integers(-8, 8, shape[1])
    frame = pd.DataFrame(values).add_prefix("v")
    path = tmp_path_factory.mktemp("text") / "data.txt"
    frame.to_csv(
        path, sep=marks[0], decimal=marks[1], encoding=encoding, lineterminator=ending, index=False
    )
    pd.testing.assert_frame_equal(read_series(path), frame, check_exact=True)
