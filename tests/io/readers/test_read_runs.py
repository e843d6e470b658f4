import numpy as np
import pytest
from sklearn.datasets import load_digits, load_iris

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.series import read_labelled, read_ragged, read_runs

NAN = np.nan
WIDE = "t,p,q\n0,5,\n1,3,7\n2,4,2\n3,1,9\n4,,6\n"
LONG = "site,t,y\np,0,5\np,1,3\np,2,4\np,3,1\nq,1,7\nq,2,2\nq,3,9\nq,4,6\n"
RUNS = "run,t,x\n7,0,5\n7,1,3\n7,2,4\n2,0,9\n2,1,6\n2,2,8\n2,3,1\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "data.csv").write_text(text)
        return path

    return save


@pytest.mark.parametrize("text", [WIDE, LONG])
@pytest.mark.parametrize("missing", ["error", "fill", "drop"])
def test_ragged_series_keep_their_own_spans(saved, text, missing):
    frame = read_ragged(saved(text), missing=missing)
    assert list(frame) == ["p", "q"]
    np.testing.assert_array_equal(frame.T, [[5, 3, 4, 1, NAN], [NAN, 7, 2, 9, 6]])


@pytest.mark.parametrize("text", [WIDE.replace("2,4,", "2,,"), LONG.replace("p,2,4\n", "")])
def test_a_hole_in_a_ragged_series_is_missing(saved, text):
    with pytest.raises(QrcflowError, match=r"'p' is missing.*`missing`"):
        read_ragged(saved(text))
    np.testing.assert_array_equal(read_ragged(saved(text), missing="fill")["p"], [5, 3, 3, 1, NAN])


def test_runs_come_one_after_the_other(saved):
    header, *rows = RUNS.splitlines()
    by_time = "\n".join([header, *sorted(rows, key=lambda row: row[2])])
    for text in (RUNS, by_time):
        frame, labels = read_runs(saved(text), "RUN")
        assert frame.to_dict("list") == {"x": [5, 3, 4, 9, 6, 8, 1]}
        assert (frame.index.tolist(), "".join(labels)) == ([0, 1, 2, 0, 1, 2, 3], "7772222")


def test_nothing_is_filled_from_another_run(saved):
    path = saved(RUNS.replace("2,0,9", "2,0,").replace("2,2,8", "2,2,"))
    with pytest.raises(QrcflowError, match="row 5, column 'x' is missing"):
        read_runs(path, "run")
    frame, labels = read_runs(path, "run", missing="fill")
    assert (frame["x"].tolist(), "".join(labels)) == ([5, 3, 4, 6, 6, 1], "777222")


def test_an_accent_stored_in_two_ways_labels_one_run(saved):
    assert set(read_runs(saved("k,x\né,5\ne\u0301,3\nb,4\nb,9\n"), "k")[1]) == {"é", "b"}


def test_runs_with_no_time(saved):
    frame, labels = read_runs(saved("k,x\na,5\na,3\nb,4\nb,9\nb,1\n"), "k")
    assert (frame["x"].to_dict(), "".join(labels)) == (dict(enumerate([5, 3, 4, 9, 1])), "aabbb")


@pytest.mark.parametrize("load", [load_iris, load_digits])
def test_labelled_rows_keep_their_order(saved, load):
    table = load(as_frame=True).frame
    table = table.sort_values(table.columns[0])
    frame, labels = read_labelled(saved(table.to_csv(index=False)), ["target"], constant="keep")
    np.testing.assert_array_equal(frame, table.drop(columns="target"))
    assert labels["target"].tolist() == table["target"].astype(str).tolist()


def test_labels_stay_with_their_rows(saved):
    text = "site,t,x\np,3,5\nnone,1,\nq,1,4\nnone,0,9\n"
    frame, labels = read_labelled(saved(text), ["site"], time=False, missing="drop")
    assert (frame.to_dict("list"), list(labels["site"])) == (
        {"t": [3, 1, 0], "x": [5, 4, 9]},
        ["p", "q", "none"],
    )
    with pytest.raises(QrcflowError, match="row 4, column 'site' has no label"):
        read_labelled(saved(text.replace("q", "")), ["site"])


@pytest.mark.parametrize(
    ("name", "template", "is_time"),
    [("when", "2020-01-{:02}", True), ("time", "{}", True), ("width", "{}", False)],
)
def test_labelled_rows_with_a_time_come_oldest_first(saved, name, template, is_time):
    days = range(24, 4, -2)
    rows = [f"{template.format(day)},{day % 7},{day}\n" for day in days]
    frame, labels = read_labelled(saved(f"{name},x,year\n" + "".join(rows)), ["year"])
    days = days[::-1] if is_time else days
    assert (frame.index.name, list(frame)) == ((name, ["x"]) if is_time else (None, [name, "x"]))
    assert frame["x"].tolist() == [day % 7 for day in days]
    assert labels["year"].tolist() == list(map(str, days))
