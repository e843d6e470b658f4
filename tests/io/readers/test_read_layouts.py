import numpy as np
import pandas as pd
import pytest
from layouts import DAYS, LAYOUTS, A, B, rows

from qrcflow.errors import QrcflowError

LONG = LAYOUTS["one site after the other"].text


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_is_read_with_no_option(read, name):
    text, times, series = LAYOUTS[name]
    frame = read(text)
    assert frame.index.tolist() == times.tolist()
    assert frame.to_dict("list") == {name: list(values) for name, values in series.items()}


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("a span line and a declared mark", "last year is unfinished: skipped 1 cell"),
        ("months and their mean", "Left out 'Annual'"),
        ("sites that take turns", "one series for each 'name'"),
        ("settings at the side", "beside the data: 'Record Length'"),
        ("quality flags", "'a_qc': a quality flag"),
        ("two-digit years", "Two-digit years"),
    ],
)
def test_notes_say_how_a_layout_was_read(read, name, note):
    assert note in " ".join(read(LAYOUTS[name].text).attrs["notes"])


def test_months_stay_apart_on_request(read):
    text = LAYOUTS["months and their mean"].text
    assert read(text, time="Year").shape == (5, 13)
    assert read(text, ["Feb"])["Feb"].tolist() == A[1::12].tolist()


def test_a_hole_among_the_months_is_a_missing_value(read):
    text = LAYOUTS["months and their mean"].text.replace(f"{A[14]:6.2f}", "-99.99", 1)
    with pytest.raises(QrcflowError, match=r"row \d, column 'value' is -99\.99"):
        read(text)


def test_one_day_in_each_year_is_a_measurement(read):
    frame = read("year,doy\n2001,95\n2002,102\n2003,99\n")
    assert frame["doy"].to_dict() == {2001: 95, 2002: 102, 2003: 99}


def test_short_names_may_be_measurements(read):
    assert list(read("year,mm\n2001,5\n2002,12\n2003,9\n2004,1\n")) == ["mm"]
    assert list(read("year,month,day,h\n" + rows("{t:%Y,%m,%d},{a:.0f}", DAYS))) == ["h"]
    assert list(read("site,date,h\n" + rows("p,{t:%F},{a}\nq,{t:%F},{a}1", DAYS))) == ["p", "q"]


def test_an_impossible_day_of_the_year_is_named(read):
    with pytest.raises(QrcflowError, match=r"row 4.*valid date"):
        read("year,doy,x\n2001,364,5\n2001,365,3\n2001,366,4\n")


def test_columns_picks_from_a_long_table_by_label_or_by_name(read):
    assert read(LONG, ["SOUTH"]).to_dict("list") == {"south": list(B)}
    assert list(read(LONG, ["y"])) == ["north", "south"]
    text = "site,date,u,v\n" + rows("n,{t:%F},{a},{b}\ns,{t:%F},{b},{a}", DAYS)
    assert list(read(text)) == ["n u", "n v", "s u", "s v"]
    assert read(text, ["v"]).to_dict("list") == {"n v": list(B), "s v": list(A)}
    assert read(text, ["s u"]).to_dict("list") == {"s u": list(B)}


def test_an_accent_stored_in_two_ways_is_one_name(read):
    text = LONG.replace("north", "Ame\u0301", 30).replace("north", "Amé")
    assert read(text).to_dict("list") == {"Amé": list(A), "south": list(B)}
    assert read('[{"e\u0301": 5}, {"e\u0301": 3}]', ["é"])["é"].tolist() == [5, 3]


def test_a_series_that_starts_late_is_not_invented(read):
    text = LONG.replace(f"south,2003-12-10,{B[0]}\n", "")
    with pytest.raises(QrcflowError, match="'south' is missing at 2003-12-10"):
        read(text)
    assert read(text, missing="fill").to_numpy().tolist() == np.c_[A, B][1:].tolist()


def test_the_mean_of_repeats_stays_within_a_series(read):
    text = LONG + f"south,2003-12-10,{B[0] + 2}\n"
    with pytest.raises(QrcflowError, match="repeats the time"):
        read(text)
    assert read(text, repeated_times="mean").iloc[0].tolist() == pytest.approx([A[0], B[0] + 1])
    assert read(LONG, identifier=False, repeated_times="mean")["y"].to_numpy() == pytest.approx(
        (A + B) / 2
    )


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("date,y\n" + rows("{t:%F},{a}\n{t:%F},{b}", DAYS), "tells them apart"),
        (LONG.replace("2003-12-12", "soon", 1), "not a time. Mend the row."),
        ("date,y\n" + rows("{t:%F},{a}", DAYS) + rows("{t:%F},{b}", DAYS), "`last_row` to 61"),
        (
            "date,depth,y\n" + rows("{t:%F},0.5,{a}\n{t:%F},2,{b}", DAYS),
            '`identifier` to ["depth"]',
        ),
        (
            "date,k,y\n" + rows("{t:%F},p,{a}", DAYS) + rows("{t:%F},q,{b}", DAYS + 55 * DAYS.freq),
            '`identifier` to ["k"]',
        ),
    ],
)
def test_merging_different_series_is_never_advised(read, text, offer):
    with pytest.raises(QrcflowError) as caught:
        read(text)
    assert offer in str(caught.value)
    assert "repeated_times" not in str(caught.value) and "`time`" not in str(caught.value)


def test_sensors_that_never_share_a_time_are_kept_apart(read):
    text = "t,sensor,y\n" + rows("{t},p,{a}\n{t}.5,q,{b}", range(60))
    frame = read(text, missing="fill")
    assert frame["p"].loc[1.0::2].tolist() == A[1:].tolist()


def test_sites_in_blocks_are_one_series_only_if_the_time_runs_on(read):
    first = "t,site,y\n" + rows("{t},p,{a}", range(0, 120, 2))
    between = read(first + rows("{t},q,{b}", range(1, 120, 2)), missing="fill")
    assert list(between) == ["p", "q"]
    renamed = read(first + rows("{t},q,{b}", range(120, 240, 2)))
    assert list(renamed) == ["y"]
    assert "label changes in row 62, column 'site'" in " ".join(renamed.attrs["notes"])


@pytest.mark.parametrize("template", ["{t} {a} {b} 7\n{t} 50 60", "{t} 50 60\n{t} {a} {b} 7"])
def test_two_tables_that_take_turns_are_named(read, template):
    with pytest.raises(QrcflowError, match=r"every second row.*a file of its own"):
        read(rows(template, range(1990, 2000)))


def test_one_series_to_a_line_is_refused_by_name(read):
    with pytest.raises(QrcflowError, match="tsf"):
        read("@relation toy\n@frequency daily\n@data\nT1:2020-01-01 00-00-00:1,5,3\n")


def test_an_option_of_another_format_is_noted(read):
    frame = read(pd.DataFrame({"a": A}).to_csv(index=False), sheet=2)
    assert "`sheet` has no effect on this text file." in frame.attrs["notes"]
