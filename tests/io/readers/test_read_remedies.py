import subprocess
import sys

import fuzz
import pytest
from layouts import A, B

from qrcflow.errors import QrcflowError


def offers(read, text, **options):
    with pytest.raises(QrcflowError) as caught:
        read(text, **options)
    return list(fuzz.offers_in(str(caught.value))), str(caught.value)


def test_a_remedy_that_would_fail_is_not_offered(read):
    # Filling would leave one row, and dropping none.
    assert offers(read, "x,y,z\n1,,5\n4,,3\n,2,7\n")[0] == [{"columns": ["z"]}]
    found, _ = offers(read, "t,x\n0,5\n1,3\n2,4\n9000,1\n")
    assert found == [{"uneven_times": "ignore"}]


def test_a_message_names_what_else_the_file_needs(read):
    found, message = offers(read, "x\n3\nERR\n5\n4\n")
    assert found == [{"missing_marks": ["ERR"]}]
    assert message.endswith("It will then ask for `missing`.")


def test_a_second_table_can_be_cut_off(read):
    text = "t a b\n0 5 2\n1 3 4\n2 4 1\nThe same in other units\n0 50 20\n1 30 40\n2 40 10\n"
    assert offers(read, text)[0] == [{"last_row": 4}]
    assert read(text, last_row=4)["a"].tolist() == [5, 3, 4]


def test_damaged_files_give_a_result_or_remedies_that_work():
    """In a process of its own, for the caps on time and memory."""
    done = subprocess.run(
        [sys.executable, fuzz.__file__, "0", "200"], capture_output=True, text=True
    )
    assert done.stdout == "200 files, 0 failures\n", done.stderr


def with_gaps(rows, mark=""):
    """Two complete series of 60 rows, and a third with gaps."""
    cells = [mark if i in rows else value for i, value in enumerate(B)]
    return "a,b,c\n" + "".join(f"{a},{a * a:.3f},{c}\n" for a, c in zip(A, cells, strict=True))


FILL, DROP, COMPLETE = {"missing": "fill"}, {"missing": "drop"}, {"columns": ["a", "b"]}


@pytest.mark.parametrize("mark", ["", -999])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([5], [FILL, DROP, COMPLETE]),
        (range(10, 35), [FILL, COMPLETE, DROP]),
        (range(5, 55), [FILL, COMPLETE]),
    ],
)
def test_the_remedy_that_keeps_most_readings_comes_first(read, mark, rows, expected):
    assert offers(read, with_gaps(rows, mark))[0] == expected


def test_a_table_that_is_mostly_filling_is_not_offered(read):
    assert offers(read, "t,x\n0,5\n1,3\n2,4\n3,7\n90,1\n")[0] == [{"uneven_times": "ignore"}]


def test_an_odd_level_is_first_offered_as_a_reading(read):
    assert offers(read, with_gaps(range(20, 30), -0.92))[0][0] == {"missing_marks": []}
