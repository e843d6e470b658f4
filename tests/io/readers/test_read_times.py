import numpy as np
import pandas as pd
import pytest

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import future_index

VALUES = np.sin(np.arange(400.0)).round(3)


def table(times, name="when", delimiter=";"):
    rows = [f"{time}{delimiter}{value}" for time, value in zip(times, VALUES, strict=False)]
    return "\n".join([f"{name}{delimiter}x", *rows])


@pytest.mark.parametrize(
    ("frequency", "spelling"),
    [
        *(("D", s) for s in ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d"]),
        *(("D", s) for s in ["%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%m/%d/%y", "%a, %d %b %Y"]),
        *(("MS", s) for s in ["%Y-%m", "%b %Y", "%m/%Y", "%YM%m", "%b-%y", "%Y%m", "%d/%m/%Y"]),
        *(("7h", s) for s in ["%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M %p"]),
        ("250ms", "%Y-%m-%d %H:%M:%S.%f"),
        ("W-MON", "%G-W%V"),
        *((f, "%Y-%m-%d") for f in ["ME", "QS", "QE", "YS", "YE", "B", "BME", "BMS", "W", "30D"]),
    ],
)
def test_dates_are_read_and_continued(read, frequency, spelling):
    dates = pd.date_range("1999-12-20", periods=45, freq=frequency)
    frame = read(table(dates[:40].strftime(spelling)))
    assert frame.index.tolist() == dates[:40].tolist()
    assert frame["x"].tolist() == VALUES[:40].tolist()
    assert future_index(frame.index, 5).tolist() == dates[40:].tolist()


@pytest.mark.parametrize(
    ("name", "times", "first", "second"),
    [
        ("q", ["2020Q4", "2021Q1", "2021Q2"], "2020-10-01", "2021-01-01"),
        ("q", ["Q4 2020", "Q1 2021", "Q2 2021"], "2020-10-01", "2021-01-01"),
        ("Datum", ["1. März 2021", "1. April 2021", "1. Mai 2021"], "2021-03-01", "2021-04-01"),
        ("d", ["31/12/68", "01/01/69", "02/01/69"], "1968-12-31", "1969-01-01"),
        ("Year;Month", ["1749;12", "1750;1", "1750;2"], "1749-12-01", "1750-01-01"),
        ("Date;Time", ["2020-01-01;23:30", "2020-01-02;00:00"], "2020-01-01 23:30", "2020-01-02"),
        ("date", [45292, 45323, 45352], "2024-01-01", "2024-02-01"),
        ("timestamp", [1704067200, 1704070800, 1704074400], "2024-01-01", "2024-01-01 01:00"),
        (
            "t",
            ["2021-03-28T01:00+01:00", "2021-03-28T03:00+02:00"],
            "2021-03-28T00Z",
            "2021-03-28T01Z",
        ),
    ],
)
def test_other_ways_to_give_a_date(read, name, times, first, second):
    frame = read(table(times, name))
    assert frame.index[:2].tolist() == [pd.Timestamp(first), pd.Timestamp(second)]
    assert list(frame) == ["x"]


def test_a_date_and_a_clock_time_between_spaces(read):
    dates = pd.date_range("2020-01-01", periods=5, freq="h")
    frame = read(table(dates, "time", " "))
    assert (frame.index.tolist(), frame.index.name, list(frame)) == (dates.tolist(), "time", ["x"])


def test_year_and_month_with_no_header(read):
    dates = pd.date_range("1749-01", periods=30, freq="MS")
    text = table(f"{d.year};{d.month:02};{d.year + d.month / 12 - 0.04:.3f}" for d in dates)
    frame = read(text.partition("\n")[2])
    assert frame.index.tolist() == dates.tolist()
    assert frame.to_numpy().tolist() == VALUES[:30, None].tolist()


def test_durations_and_named_zones(read):
    durations = pd.timedelta_range("0s", periods=3, freq="18h")
    assert read(table(durations, delimiter=",")).index.tolist() == [0, 64800, 129600]
    frame = read(table(["2020-01-01 00:00 CET", "2020-01-01 01:00 CET"], delimiter=","))
    assert frame.index[1] == pd.Timestamp("2020-01-01 01:00")


def test_local_midnights_are_even_when_the_clocks_change(read):
    dates = pd.date_range("2021-03-26", periods=6, tz="Europe/Berlin")
    assert read(table(dates)).index.tolist() == dates.tz_localize(None).tolist()


def test_clock_times_run_on_past_midnight(read):
    assert read(table(["23:59:59", "00:00:00", "00:00:01"])).index.tolist() == [86399, 86400, 86401]


def test_day_and_month_are_not_guessed(read):
    text = table(["01/01/2020", "01/02/2020", "01/03/2020"])
    with pytest.raises(QrcflowError, match=r"row 2, column 'when'.*`day_first`"):
        read(text)
    assert read(text, day_first=True).index[1] == pd.Timestamp("2020-02-01")
    assert read(text, day_first=False).index[1] == pd.Timestamp("2020-01-02")


@pytest.mark.parametrize("bad", ["2020-02-30", "", "soon"])
def test_a_bad_date_is_named(read, bad):
    with pytest.raises(QrcflowError, match=f"row 3, column 'when' is '{bad}'"):
        read(table(["2020-02-27", bad, "2020-02-29", "2020-03-01"]))


@pytest.mark.parametrize(
    ("step", "style"), [(1 / 3, ".2f"), (1 / 30, ".2f"), (1 / 12, ".3f"), (np.pi, ".4g"), (0.1, "")]
)
def test_rounding_in_print_is_even_but_a_gap_is_not(read, step, style):
    times = [format(step * k, style) for k in range(400)]
    assert future_index(read(table(times, "t")).index, 1)[0] == pytest.approx(400 * step, rel=1e-3)
    with pytest.raises(QrcflowError, match="row 302, column 't'"):
        read(table(times[:300] + times[301:], "t"))


def test_counters_and_other_times_are_not_series(read):
    frame = read("No,year,x,date,T\n1,2020,4,2020-12-31,20\n2,2021,2,2021-01-01,21\n")
    assert (frame.index.name, list(frame)) == ("date", ["x", "T"])
    notes = " ".join(frame.attrs["notes"])
    assert "'No': a row counter" in notes
    assert "'year': a time" in notes


def test_time_names_the_column_or_none(read):
    text = "t,depth,x\n0,10,5\n1,20,3\n2,30,4\n"
    assert read(text, time="DEPTH").index.tolist() == [10, 20, 30]
    assert list(read(text, ["t", "x"], time=False)) == ["t", "x"]


def test_a_gap_stops_or_is_filled_from_the_past(read):
    text = "t,x\n0,5\n1,7\n2,6\n4.5,9\n5,8\n6,1\n"
    with pytest.raises(QrcflowError, match=r"row 5, column 't' goes from 2 to 4.5.*`uneven_times`"):
        read(text)
    filled = read(text, uneven_times="fill")
    assert filled["x"].to_dict() == {0: 5, 1: 7, 2: 6, 3: 6, 4: 6, 5: 8, 6: 1}
    assert "No step uses row 5" in filled.attrs["notes"][-1]
    assert read(text, uneven_times="ignore").index.tolist() == [0, 1, 2, 4.5, 5, 6]


@pytest.mark.parametrize("frequency", ["MS", "ME", "B", "D", "10min"])
def test_calendar_gaps_are_filled_on_the_calendar(read, frequency):
    dates = pd.date_range("2020-01-01", periods=30, freq=frequency)
    with pytest.raises(QrcflowError, match="row 8, column 'when'"):
        read(table(dates.delete(6)))
    frame = read(table(dates.delete(6)), uneven_times="fill")
    assert frame.index.tolist() == dates.tolist()
    assert frame["x"].iloc[5:8].tolist() == VALUES[[5, 5, 6]].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_filling_never_looks_ahead(read, seed):
    times = np.cumsum(np.random.default_rng(seed).uniform(0.2, 2, 50)).round(2)
    frame = read("t,x\n" + "\n".join(f"{t},{t}" for t in times), uneven_times="fill")
    assert frame["x"].tolist() == [times[times <= t + 1e-9].max() for t in frame.index]


@pytest.mark.parametrize(("rule", "value"), [("first", 2), ("last", 4), ("mean", 3)])
def test_repeated_times(read, rule, value):
    text = "t,x\n0,1\n1,2\n1,4\n2,9\n"
    with pytest.raises(QrcflowError, match=r"row 4, column 't' repeats.*row 3.*`repeated_times`"):
        read(text)
    assert read(text, repeated_times=rule)["x"].tolist() == [1, value, 9]


def test_shuffled_rows_are_sorted_with_a_note(read):
    frame = read("time,x\n0,5\n2,7\n1,6\n3,1\n")
    assert frame["x"].tolist() == [5, 6, 7, 1]
    assert "goes back in row 4" in frame.attrs["notes"][-1]


@pytest.mark.parametrize(
    "whole",
    [
        pd.RangeIndex(5, 65, 3, name="n"),
        pd.Index(np.arange(20) * 5 + 1900),
        pd.Index(np.arange(20, 0, -1)),
        pd.Index((np.arange(20) * 0.1).round(1)),
        pd.period_range("2020Q1", periods=20, freq="Q"),
        pd.timedelta_range("0s", periods=20, freq="90s"),
        pd.date_range("2021-03-11", periods=20, tz="Europe/Berlin"),
        pd.date_range("2021-03-27 10:00", periods=20, freq="h", tz="Europe/Berlin"),
        pd.date_range("2020-01-01", periods=20, freq="bh"),
        pd.date_range("2020-01-01", periods=20, freq="WOM-3FRI"),
        pd.date_range("2020-01-01", periods=20, freq="36h", unit="s"),
        pd.date_range("2020-01-01", periods=20, freq="MS").shift(14, "D"),
    ],
)
def test_future_index_continues_an_index_made_by_hand(whole):
    # Picking by position drops the frequency that pandas remembers.
    for known in (whole[:15], whole[list(range(15))]):
        future = future_index(known, 5)
        assert (future.tolist(), future.name) == (whole[15:].tolist(), whole.name)
        assert len(future_index(known, 0)) == 0


def test_future_index_of_labels_and_of_uneven_times():
    assert future_index(pd.Index(["a", "b"]), 2).tolist() == [2, 3]
    assert future_index(pd.Index([0, 2, 4, 9]), 2).tolist() == [11, 13]
    assert future_index([7], 2).tolist() == [8, 9]
    assert future_index(pd.MultiIndex.from_arrays([[5, 6], [1, 2]]), 2).tolist() == [2, 3]
