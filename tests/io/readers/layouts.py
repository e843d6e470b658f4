"""Made-up files in the layouts of public data, each with the frame that it must give."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

A, B = (np.random.default_rng(0).normal(size=(2, 60)).cumsum(axis=1) / 4 + [[12], [40]]).round(2)
HOURS = pd.date_range("1999-12-30 20:00", periods=60, freq="h")
DAYS = pd.date_range("2003-12-10", periods=60)
MONTHS = pd.date_range("1998-01", periods=60, freq="MS")
QUARTERS = pd.date_range("1998-01", periods=60, freq="QS")
SECONDS = pd.Index((np.arange(60) * 0.002).round(3))
MONTH_NAMES = list(MONTHS[:12].strftime("%b"))
SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
BY_YEAR = list(zip(range(1998, 2003), A.reshape(5, 12), strict=True))


class Layout(NamedTuple):
    text: str
    times: pd.Index
    series: dict[str, Any]


def rows(template, times):
    return "".join(
        template.format(t=t, a=a, b=b, i=i) + "\n"
        for i, (t, a, b) in enumerate(zip(times, A, B, strict=False))
    )


def two(header, template, times, names=("a", "b")):
    return Layout(header + rows(template, times), times, dict(zip(names, (A, B), strict=False)))


def years(template, separator=" ", by_year=BY_YEAR):
    return "".join(
        template.format(y=y, v=separator.join(f"{x:6.2f}" for x in v), mean=np.mean(v)) + "\n"
        for y, v in by_year
    )


def folded(text, times=MONTHS, values=A):
    return Layout(text, times, {"value": values})


def stacked(header, template, times=DAYS, names=("north", "south")):
    text = header + rows(template.replace("@", names[0]), times)
    text += rows(template.replace("@", names[1]).replace("{a", "{b"), times)
    return Layout(text, times, dict(zip(names, (A, B), strict=True)))


def turned(*lines):
    return "\n".join(",".join(map(str, line)) for line in lines)


def by_season(names, template="{s} {y} {a}\n"):
    return "".join(
        template.format(s=names[i % len(names)], y=1998 + i // len(names), a=a)
        for i, a in enumerate(A)
    )


UNFINISHED = [*BY_YEAR[:4], (2002, [*A[48:59], -9.9])]
MONTH_HEADER = f"Year {' '.join(MONTH_NAMES)} J-D DJF Year\n"
GAS = "# A record of a gas\n#\n#           decimal   monthly  season\n"
GAS += "#            date     average  trend only\n"
SCOPE = ['"Record Length",60,"Points"', '"Sample Interval",2e-3,s', ",,", "Source,CH1,"] + [
    ",,"
] * 56
LOGGER = "Writer\t2\nDate\t2020/01/02\n***End_of_Header***\n\nSamples\t60\t60\n"
LOGGER += "X0\t0,0E+0\t0,0E+0\nDelta_X\t0,002\t0,002\n***End_of_Header***\nX_Value\ta\tb\tComment\n"
CLOCK_CHANGE = pd.date_range("2020-10-31", periods=60, freq="h", tz="America/New_York")
PADDED_DAYS = [(1, A[:31]), (2, [*A[31:59], -99.99, -99.99, -99.99])]

LAYOUTS = {
    # Time in several columns
    "short names and units in comments": two(
        "#YY  MM DD hh mm a b\n#yr  mo dy hr mn m/s m\n", "{t:%Y %m %d %H %M} {a} {b}", HOURS
    ),
    "two-digit years": two("YY MM DD hh a b\n", "{t:%y %m %d %H} {a} {b}", HOURS),
    "minimum and rain beside the date": two(
        "yyyy,mm,dd,min,mm\n", "{t:%Y,%m,%d},{a},{b}", DAYS, ("min", "mm_5")
    ),
    "day of the year": two("Year #day a b\n", "{t:%Y %j} {a} {b}", DAYS),
    "day of the year and hhmm": two("year,DOY,Hour,a,b\n", "{t:%Y,%j,%H%M},{a},{b}", HOURS),
    "parts and a clock": two("Y,M,D,Time,a,b\n", "{t:%Y,%m,%d,%H:%M},{a},{b}", HOURS),
    "a date and an hour": two("Date,hr,a,b\n", "{t:%Y-%m-%d,%H},{a},{b}", HOURS),
    "a clock with points": two("Date;Time;a;b;;\n", "{t:%d/%m/%Y;%H.%M.%S};{a};{b};;", HOURS),
    "weeks": two(
        "YEAR,WEEK,a,b\n", "{t:%G,%V},{a},{b}", pd.date_range("2020-03", periods=60, freq="W-MON")
    ),
    "digits under any name": two("ID;STAMP;a;b\n", "4;{t:%Y%m%d%H};{a};{b}", HOURS),
    "unnamed day and hour": two("", "{t:%Y %j %H} {a} {b}", HOURS, ("column_4", "column_5")),
    "unnamed parts after a site": two("", "0101 {t:%Y %m %d} {a} A", DAYS, ("column_5",)),
    "overlapping seasons": Layout("SEAS YR a\n" + by_season(SEASONS), MONTHS, {"a": A}),
    "seasons by number": Layout("season year a\n" + by_season("1234"), QUARTERS, {"a": A}),
    "a season beside the month": two(
        "year,season,month,a,b\n", "{t:%Y},winter,{t:%m},{a},{b}", MONTHS
    ),
    "a month beside the day of the year": two("year,month,doy,a,b\n", "{t:%Y,%m,%j},{a},{b}", DAYS),
    "winter last": Layout(
        "season year a\n" + by_season(["Spring", "Summer", "Fall", "Winter"]),
        QUARTERS.shift(1),
        {"a": A},
    ),
    "summer time in a column": Layout(
        "datetime\ttz_cd\ta\n" + rows("{t:%Y-%m-%d %H:%M\t%Z}\t{a}", CLOCK_CHANGE),
        CLOCK_CHANGE.tz_convert("Etc/GMT+5").tz_localize(None),
        {"a": A},
    ),
    # A column for each part of the time
    "months and their mean": folded(
        f"An index\nYear,{','.join(MONTH_NAMES)},Annual\n" + years("{y},{v},{mean:.2f}", ",")
    ),
    "months with the header repeated": folded(
        MONTH_HEADER
        + years("{y} {v} {mean:.2f} **** {y}", by_year=BY_YEAR[:3])
        + "\n"
        + MONTH_HEADER
        + years("{y} {v} {mean:.2f} 1.5 {y}", by_year=BY_YEAR[3:])
    ),
    "months by number": folded(
        "year," + ",".join(map(str, range(1, 13))) + "\n" + years("{y},{v}", ",")
    ),
    "a water year": folded(
        f"WY,{','.join(MONTH_NAMES[9:] + MONTH_NAMES[:9])}\n" + years("{y},{v}", ","),
        MONTHS.shift(-3),
    ),
    "months from December back": folded(
        f"Year,{','.join(MONTH_NAMES[::-1])}\n"
        + years("{y},{v}", ",", [(y, v[::-1]) for y, v in BY_YEAR])
    ),
    "months newest first": folded(years("{y} {v}", by_year=BY_YEAR[::-1])),
    "months with no header": folded(years("{y} {v} {mean:.2f}")),
    "a span line and a declared mark": folded(
        " 1998 2002\n"
        + years("{y} {v}", by_year=UNFINISHED)
        + " -9.9\n An index\n 5N-5S 170W-120W\n 1981 to 2010\n",
        MONTHS[:59],
        A[:59],
    ),
    "a short last year": folded(
        "  ".join(MONTH_NAMES) + "\n" + years("{y} {v}", by_year=[*BY_YEAR[:4], (2002, A[48:50])]),
        MONTHS[:50],
        A[:50],
    ),
    "numbers that touch": folded(
        f"YEAR {' '.join(MONTH_NAMES)}\n"
        + years("{y} {v}", "", [*BY_YEAR[:4], (2002, [*A[48:57], *[-999.9] * 3])]),
        MONTHS[:57],
        A[:57],
    ),
    "quarters": folded(
        "Year,Q1,Q2,Q3,Q4\n" + years("{y},{v}", ",", enumerate(A.reshape(15, 4), 1998)), QUARTERS
    ),
    "days of the month": folded(
        "Year,Month,"
        + ",".join(f"D{d}" for d in range(1, 32))
        + "\n"
        + years("2001,{y},{v}", ",", PADDED_DAYS),
        pd.date_range("2001-01-01", periods=59),
        A[:59],
    ),
    "hours of the day": folded(
        "Date,"
        + ",".join(f"h{h}" for h in range(24))
        + "\n"
        + years("2001-01-0{y},{v}", ",", enumerate(A[:48].reshape(2, 24), 1)),
        pd.date_range("2001-01-01", periods=48, freq="h"),
        A[:48],
    ),
    "dates along the header": Layout(
        turned(["Site", "Lat", *DAYS.date], ["a", 1.5, *A], ["b", 2.5, *B]), DAYS, {"a": A, "b": B}
    ),
    "remarks after the years along the header": Layout(
        turned(["Site", *range(1960, 2020), "Note", "", ""], ["a", *A, "ok"], ["b", *B, ""]),
        pd.Index(range(1960, 2020)),
        {"a": A, "b": B},
    ),
    "spreadsheet days along the header": Layout(
        turned(["Site", *(35_796 + (MONTHS - MONTHS[0]).days)], ["a", *A], ["b", *B]),
        MONTHS,
        {"a": A, "b": B},
    ),
    "steps along the header": Layout(
        turned([f"V{i}" for i in range(1, 62)], ["a", *A], ["b", *B]),
        pd.Index(range(2, 62)),
        {"a": A, "b": B},
    ),
    # Long tables
    "digits for dates and no header": Layout(
        rows("S1,{t:%Y%m%d},HIGH,{a}\nS1,{t:%Y%m%d},LOW,{b}", DAYS), DAYS, {"HIGH": A, "LOW": B}
    ),
    "one site after the other": stacked("where,date,y\n", "@,{t:%Y-%m-%d},{a}"),
    "sites by number": stacked("date,site_no,y\n", "{t:%F},@,{a}", names=("101", "102")),
    "numeric times": stacked("unique_id,ds,y\n", "@,{t},{a}", pd.Index(range(1, 61))),
    "runs with no time": stacked("run,y\n", "@,{a}", pd.RangeIndex(60)),
    "sites that take turns": Layout(
        "date,name,code,lat,y,state\n"
        + rows("{t:%F},north,N,1.5,{a},ok\n{t:%F},south,S,2.5,{b},ok", DAYS).replace("ok", "P", 7),
        DAYS,
        {"north": A, "south": B},
    ),
    "two identifiers": Layout(
        "site,variable,date,y\n"
        + rows("n,u,{t:%F},{a}\nn,v,{t:%F},{b}\ns,u,{t:%F},{b}\ns,v,{t:%F},{a}", DAYS),
        DAYS,
        {"n u": A, "n v": B, "s u": B, "s v": A},
    ),
    "long and wide at once": Layout(
        f"PARAMETER,YEAR,{','.join(MONTH_NAMES)}\n"
        + years("a,{y},{v}", ",")
        + years("b,{y},{v}", ",", enumerate(B.reshape(5, 12), 1998)),
        MONTHS,
        {"a": A, "b": B},
    ),
    # Headers
    "comments over some columns": two(
        GAS,
        " {t.year} {t.month:3}   {t.year}.{i:04}   {a:7.2f}   {b:7.2f}",
        MONTHS,
        ("monthly average", "season trend only"),
    ),
    "a row for the name of the index": two(
        "Price,a,b\nTicker,XY,XY\nDate,,\n", "{t:%F},{a},{b}", DAYS
    ),
    "that row with the index last": two(
        "a,b,Price\nXY,XY,Ticker\n,,Date\n", "{a},{b},{t:%F}", DAYS
    ),
    "two levels of names": Layout(
        ",in,,out\ndate,x,y,x\n" + rows("{t:%F},{a},{b},{a}", DAYS),
        DAYS,
        {"in x": A, "in y": B, "out x": A},
    ),
    "a row of formats": two(
        "# a gauge\nagency\tsite_no\tdatetime\ta\ta_cd\n5s\t15s\t20d\t14n\t10s\n",
        "AB\t0001\t{t:%F}\t{a}\tA",
        DAYS,
        ("a",),
    ),
    "a row of types": two("t,a,b\nfloat,float,float\n", "{t},{a},{b}", SECONDS),
    "a data logger": two(
        '"TOA5","site","CR1"\n"TIMESTAMP","RECORD","a","b"\n"TS","RN","V","degC"\n"","","Min","Avg"\n',
        '"{t}",{i},{a},{b}',
        HOURS,
    ),
    "names with commas in a comment": two(
        "% Year, Month,  a, b\n%\n", " {t:%Y %m} {a} {b}", MONTHS
    ),
    "single quotes": two("'t','a','b'\n", "{t},{a},{b}", SECONDS),
    "names with colons in a comment": two(
        "% Model:   tank\n% Time (s)    T, Point: 1    T, Point: 2\n",
        "{t} {a} {b}",
        SECONDS,
        ("T, Point: 1", "T, Point: 2"),
    ),
    "legends": two(
        '# by a program\n@ title "E"\n@ s0 legend "a"\n@ s1 legend "b"\n', "{t} {a} {b}", SECONDS
    ),
    "remarks after some rows": Layout(
        "year month a\n" + rows("{t:%Y %m} {a}", MONTHS)[:-1] + "* Provisional\n", MONTHS, {"a": A}
    ),
    "quality flags": Layout(
        "date,a,a_qc\n" + rows("{t:%F},{a},0", DAYS).replace(",0\n", ",2\n", 5), DAYS, {"a": A}
    ),
    # Instruments and simulations
    "settings at the side": Layout(
        "".join(f"{s},{t},{a},\n" for s, t, a in zip(SCOPE, SECONDS, A, strict=True)),
        SECONDS,
        {"column_5": A},
    ),
    "the step among the settings": Layout(
        LOGGER + rows("\t{a}\t{b}", SECONDS).replace(".", ","), SECONDS, {"a": A, "b": B}
    ),
    "a time for each channel": two("X,a,X,b\n", "{t},{a},{t},{b}", SECONDS),
    "vectors": two(
        "# Probe 0 (1 0 0)\n#  Probe  0\n#   Time\n", " {t}   ({a} {b} 0)", SECONDS, ("0_1", "0_2")
    ),
    "named vectors": two("# Time \t(a b c)\n", "{t} \t({a} {b} 0)", SECONDS),
    "nested vectors": two(
        "# Time f(pressure viscous)\n", "{t} (({a} 0) ({b} 0))", SECONDS, ("f_1", "f_3")
    ),
    "lists in cells": two("t,u\n", '{t},"[{a}, {b}]"', SECONDS, ("u_1", "u_2")),
}
