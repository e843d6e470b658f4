import pytest

from planning.source import essence

PLAIN = b"""
class Reservoir:
    pass

def run(x, gain=1):
    if x:
        x = gain * x
    return x, "label"
"""
WORDY = b'''"""A module."""
class Reservoir:
    """A class."""
def run(x, gain=1):  # a comment
    """A function."""
    if x: x = (gain *
               x)
    return (x, 'label')
'''


def test_comments_docstrings_and_layout_do_not_count():
    assert essence(PLAIN) == essence(WORDY)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"gain=1", b"gain=1.0"),
        (b"gain=1", b"gain=True"),
        (b"gain=1", b"gain='1'"),
        (b"gain * x", b"x * gain"),
        (b"gain * x", b"gain + x"),
        (b'"label"', b'"label # other"'),
        (b"    return", b"        return"),
        (b"def run", b"def run("),
    ],
)
def test_any_change_of_the_code_counts(before, after):
    assert essence(PLAIN) != essence(PLAIN.replace(before, after))


def test_docstrings_count_where_the_code_reads_them():
    reading = WORDY + b"GAIN = len(run.__doc__)"
    assert essence(reading) != essence(reading.replace(b"A function", b"Another"))
