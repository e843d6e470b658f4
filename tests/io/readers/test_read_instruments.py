"""Files of data loggers, simulation codes and oscilloscopes."""

import numpy as np
import pytest
from fuzz import offers_in
from layouts import HOURS, SECONDS, A, B, rows

from qrcflow.errors import QrcflowError

BOTH = {"a": list(A), "b": list(B)}
STATION = '"TOA5","hill","X1","7","X1.2","CPU:hill","41","Hourly"\n'


@pytest.mark.parametrize("title", [STATION, '"TOA5","hill","X1","Hourly"\n', ""])
@pytest.mark.parametrize("units", [("Deg F", "furlongs"), ("", ""), ("fraction", "fraction")])
@pytest.mark.parametrize("below", [",,Avg,Avg\n", ",,TMx,ETsz\n", ",,Smp,\n", ",,,\n", ""])
def test_a_logger_names_its_columns_above_the_units(read, title, units, below):
    text = f"{title}TIMESTAMP,RECORD,a,b\nTS,RN,{','.join(units)}\n{below}"
    text += rows('"{t}",2{i:02},{a},{b}', HOURS)
    for frame in read(text), read(text, header=2 if title else 1):
        assert frame.to_dict("list") == BOTH
        assert frame.index.tolist() == HOURS.tolist()
        assert frame.attrs["units"] == {
            n: unit for n, unit in zip("ab", units, strict=True) if unit
        }


def test_a_record_counter_that_starts_again_is_no_series(read):
    body = [f"{t},{i % 40},{a}\n" for i, (t, a) in enumerate(zip(HOURS, A, strict=True))]
    assert list(read("TIMESTAMP,RECORD,a\n" + "".join(body))) == ["a"]


START = """Toy dynamics (7 Jan 2030)
timestep 0.005
Made a box from (0 0 0) to (16.8 16.8 16.8)
  1 by 2 by 2 grid of ranks
  4000 atoms
Cell:
16.8 0.0 0.0 90 90 90
mass 1 1.0
Memory (least/mean/most) = 3.2 | 3.2 | 3.2 MB
"""
END = """Loop time of 1.25 on 4 ranks for 250 steps with 4000 atoms

Speed: 86400.0 tau/day, 200.0 steps/s
99.5% use of 4 ranks

Part    |  least time |  mean time |  most time |%spread| %total
---------------------------------------------------------------
Pair    | 0.91       | 0.92       | 0.93       |   0.4 | 73.60
Bond    | 0.01       | 0.02       | 0.03       |   0.1 |  1.60
Lists   | 0.11       | 0.12       | 0.13       |   0.3 |  9.60
Talk    | 0.15       | 0.16       | 0.17       |   1.0 | 12.80
Write   | 0.001      | 0.002      | 0.003      |   0.0 |  0.16
Other   |            | 0.028      |            |       |  2.24

Local:    1000.00 ave 1004 max 996 min
Bins: 1 0 0 1 0 0 0 1 0 1
Builds = 12
Wall time: 0:00:01
"""


def thermo(first, last, header="Step a b\n"):
    return header + "".join(f"{50 * i:8} {A[i]:10} {B[i]:10}\n" for i in range(first, last))


LOGS = {
    "whole": (START + thermo(0, 60) + END, 60),
    "far shorter than the text": (START + thermo(0, 3) + END, 3),
    "still running": (START + thermo(0, 5), 5),
    "no opening": (thermo(0, 20) + END, 20),
    "underlined": (START + thermo(0, 20, "Step a b\n------\n") + "------\n" + END, 20),
    "names in a comment": (START + thermo(0, 20, "# Step a b\n") + END, 20),
    "with commas": (START + "Step,a,b\n" + rows("{t},{a},{b}", range(0, 3000, 50)) + END, 60),
    "with a warning": (
        START + thermo(0, 9) + "WARNING: 2 bonds are long (step 410)\n" + thermo(9, 30, "") + END,
        30,
    ),
    "two runs": (START + thermo(0, 11) + END + "run 950\n" + thermo(10, 30) + END, 30),
    "a small table of timings": (
        START + thermo(0, 30) + END + "rank wall cpu\n0 1.2 1.1\n1 1.3 1.2\n2 1.2 1.0\n",
        30,
    ),
}


@pytest.mark.parametrize("name", LOGS)
def test_the_table_of_a_log_is_found(read, name):
    text, count = LOGS[name]
    frame = read(text)
    assert frame.to_dict("list") == {name: values[:count] for name, values in BOTH.items()}
    assert frame.index.tolist() == list(range(0, 50 * count, 50))
    assert "Skipped rows" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("count", [4, 30])
@pytest.mark.parametrize("header", ["Step a b\n", "Step c d\n"])
def test_of_two_tables_in_a_log_the_longer_is_offered_first(read, header, count):
    text = START + thermo(0, count, header) + END + thermo(0, 30) + END
    with pytest.raises(QrcflowError, match="holds 2 tables") as caught:
        read(text)
    tables = [read(text, **offer) for offer in offers_in(str(caught.value))]
    assert [table.iloc[:, 0].tolist() for table in tables] == [list(A[:30]), list(A[:count])]


@pytest.mark.parametrize("row", [0, 7, 19])
def test_a_flawed_row_of_a_log_is_named(read, row):
    lines = thermo(0, 20).splitlines(keepends=True)
    lines[row + 1] = f"{50 * row} oops 1.5\n"
    with pytest.raises(QrcflowError, match=f"row {row + 11}, column 'a' is 'oops'"):
        read(START + "".join(lines) + END)


def test_settings_beside_many_rows_are_no_log(read):
    beside = [f"Setting {name},CH1" for name in "pqrstu"]
    sides = [",", ",", *beside, *[","] * 52]
    text = "".join(f"{s},,{t},{a}\n" for s, t, a in zip(sides, SECONDS, A, strict=True))
    assert read(text).iloc[:, 0].tolist() == list(A)


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("a,b,Start,Increment,\nVolt,Volt,-4.0e-02,2.0e-03\n", "{a},{b},"),
        ("X,a,b,Start,Increment,\nSequence,Volt,Volt,-4e-002,2e-003\n", "{i},{a},{b},"),
        ("a,b,t0 = -0.04s, tInc = 2e-03,\n", "{a},{b},,"),
        ("XOrg:,-4.0E-02\nXInc:,+2.0E-03\na,b\n", "{a},{b}"),
        ("# Start: -0.04\n# Sample rate: 0.5 kHz\na,b\n", "{a},{b}"),
        ("t0,-0.04\nSampling frequency (Hz),500\na,b\n", "{a},{b}"),
        ("Start time (ms): -40\nInterval: 2000 us\na,b\n", "{a},{b}"),
    ],
)
def test_a_scope_states_its_start_and_step(read, header, template):
    frame = read(header + rows(template, SECONDS))
    assert frame.to_dict("list") == BOTH
    np.testing.assert_allclose(frame.index, SECONDS - 0.04, atol=1e-12)


@pytest.mark.parametrize("levels", [[-1.52], [-1.52, -1.48], [-5.04, -5, -4.96], [30, 30.04], [-5]])
@pytest.mark.parametrize("order", [1, -1])
def test_the_level_beside_a_step_is_no_mark(read, levels, order):
    generator = np.random.default_rng(1)
    values = np.r_[
        generator.choice(levels, 60), generator.choice(np.arange(144, 168, 4), 240) / 100
    ]
    values = values[::order].tolist()
    assert read("v\n" + "\n".join(map(str, values)))["v"].tolist() == values
