"""A gap in one column neither shortens nor lengthens another."""

import numpy as np
import pandas as pd
import pytest
from layouts import DAYS, A, B, turned

from qrcflow.errors import QrcflowError
from qrcflow.io.readers.series import read_runs

WHOLE = pd.DataFrame({"a": A, "b": B}, DAYS.rename("date"))
FORMS = {
    "side by side": lambda frame: frame.to_csv(),
    "newest first": lambda frame: frame[::-1].to_csv(),
    "turned": lambda frame: frame.set_axis(frame.index.date).T.to_csv(index_label="site"),
    "long": lambda frame: frame.melt(var_name="site", ignore_index=False).to_csv(),
}


def without(column, rows, mark=np.nan):
    frame = WHOLE.copy()
    frame.iloc[rows, column] = mark
    return frame


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("missing", ["error", "fill", "drop"])
@pytest.mark.parametrize("kept", [slice(0, 59), slice(4, 50)])
def test_times_with_no_value_at_the_ends_are_padding(read, form, missing, kept):
    frame = read(FORMS[form](WHOLE[kept].reindex(WHOLE.index)), missing=missing)
    assert frame.to_dict() == WHOLE[kept].to_dict()
    assert "where no series has a value" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("year", ["{0}", "X{0}", "Y{0}", "{0} [YR{0}]"])
def test_one_series_with_an_empty_last_year(read, year):
    text = turned(["Land", *map(year.format, range(2001, 2012))], ["north", *A[:10], ""])
    assert read(text)["north"].to_dict() == dict(zip(range(2001, 2011), A, strict=False))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("missing", ["fill", "drop"])
@pytest.mark.parametrize("mark", [np.nan, -0.99])
@pytest.mark.parametrize("gap", [slice(0, 3), slice(0, 40), slice(45, 60)])
def test_a_short_series_is_left_out(read, form, missing, mark, gap):
    frame = read(FORMS[form](without(1, gap, mark)), missing=missing)
    assert frame.to_dict() == WHOLE[["a"]].to_dict()
    assert "Left out 'b': starting later or ending" in " ".join(frame.attrs["notes"])
    assert frame.attrs["notes"][0].startswith("Used 'a': 60 rows")


def test_a_short_series_can_be_asked_for(read):
    text = without(1, slice(0, 20)).to_csv()
    assert read(text, ["b"]).to_dict() == WHOLE[["b"]][20:].to_dict()
    assert read(text, ["a", "b"], missing="fill").to_dict() == WHOLE[20:].to_dict()


def test_a_sensor_that_is_read_less_often_is_not_short(read):
    frame = read(without(1, np.arange(60) % 6 != 4).to_csv(), missing="fill")
    assert frame["b"].tolist() == np.repeat(B[4::6], 6)[:56].tolist()


def test_a_series_that_is_short_in_one_run_is_left_out_of_all(tmp_path):
    frame = without(1, slice(30, 40)).assign(run=np.arange(60) // 30)
    frame.to_csv(path := tmp_path / "runs.csv")
    assert read_runs(path, "run", missing="fill")[0].to_dict() == WHOLE[["a"]].to_dict()


def test_a_last_row_that_is_cut_short_is_no_padding(read):
    with pytest.raises(QrcflowError, match="row 62, column 'a' is missing"):
        read(WHOLE.to_csv() + "2004-02-08,")
