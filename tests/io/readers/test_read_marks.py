import numpy as np
import pandas as pd
import pytest

from qrcflow.errors import QrcflowError

NOISE = np.random.default_rng(0).normal(size=300)
WAVE = np.sin(np.arange(300) / 7) + 0.1 * NOISE
IS_ON = np.arange(300) // 20 % 2 == 1
PLACES = {"a few": [11, 12, 50, 200], "most": [i for i in range(300) if i % 6]}


def text(values):
    return pd.DataFrame({"x": values, "y": NOISE}).to_csv(index=False)


@pytest.mark.parametrize("places", PLACES)
@pytest.mark.parametrize(
    ("values", "mark"),
    [
        (1.5 + WAVE / 3, 99),
        (1.5 + WAVE / 3, 9.99),
        ((180 + 140 * WAVE).round(), 999),
        (1013 + 5 * WAVE, 9999),
        (1013 + 5 * WAVE, 99),
        (15 + 10 * WAVE, -200),
        ((800 + 600 * WAVE).round(), -200),
        (15 + 10 * WAVE, 327.67),
        (WAVE, -8888),
        (WAVE, 1e36),
        (np.maximum(90 + 80 * WAVE, 0).round(), -1),
    ],
)
def test_a_value_that_repeats_far_from_the_rest_is_a_mark(read, values, mark, places):
    marked, expected = values.round(2), values.round(2)
    marked[PLACES[places]], expected[PLACES[places]] = mark, np.nan
    with pytest.raises(QrcflowError, match=f"column 'x' is {mark:g}, which".replace("+", r"\+")):
        read(text(marked))
    assert read(text(marked), missing="fill")["x"].tolist() == pd.Series(expected).ffill().tolist()
    assert read(text(marked), missing_marks=[])["x"].tolist() == marked.tolist()


TRUE_READINGS = {
    "rain": np.where(NOISE > 1, 30 * NOISE, 0),
    "a pump that is off": np.where(IS_ON, 1500 + 5 * NOISE, 0),
    "a switch": np.where(IS_ON, 99, 0),
    "a switch with signs": np.where(IS_ON, 1, -1),
    "three states": np.select([IS_ON, NOISE > 1], [200, 1], 0),
    "a logic level over noise": np.where(IS_ON, 5, 0.02 * NOISE),
    "saturated above": np.minimum(80 + 30 * WAVE, 99),
    "saturated at both ends": np.clip(10 * WAVE, -5, 5),
    "whole degrees down to -1": np.maximum((10 + 11 * WAVE).round(), -1),
    "one flood": np.where(np.arange(300) == 40, 5000, 10 + WAVE),
    "huge numbers": 1e21 * np.where(np.arange(300) == 40, 52.3, 10 + WAVE).round(),
    "a heavy tail": np.exp(2 * NOISE).round(),
}


@pytest.mark.parametrize("name", TRUE_READINGS)
def test_true_readings_pass(read, name):
    values = TRUE_READINGS[name].round(3)
    assert read(text(values))["x"].tolist() == values.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_rounded_noise_has_no_marks(read, seed):
    generator = np.random.default_rng(seed)
    draws = [generator.normal(3, 2, 200), generator.poisson(2, 200), generator.gamma(1, 9, 200)]
    frame = pd.DataFrame(np.round(draws, seed % 2).T, columns=["p", "q", "r"])
    assert read(frame.to_csv(index=False)).shape == (200, 3)


def test_several_marks_and_an_outlier_in_one_column(read):
    values = WAVE.round(2)
    values[[5, 6, 20, 21, 40, 41, 90]] = 77, 77, -8888, -8888, -9999, -9999, 500
    filled = read(text(values), missing="fill")["x"]
    assert filled[filled.abs() > 2].to_dict() == {90: 500}


def test_one_far_reading_is_kept_with_a_note_whose_advice_works(read):
    content = text(TRUE_READINGS["one flood"])
    assert "row 42, column 'x' is 5000, far" in read(content).attrs["notes"][-1]
    assert read(content, missing_marks=[5000], missing="fill")["x"].max() < 12


def test_a_column_of_nothing_but_a_mark_is_left_out(read):
    assert list(read(text(np.full(300, 99.0)))) == ["y"]


@pytest.mark.parametrize("places", PLACES)
def test_a_word_that_repeats_among_numbers_is_a_mark(read, places):
    values = WAVE.round(2).astype(object)
    values[PLACES[places]] = "MM"
    with pytest.raises(QrcflowError, match="column 'x' is missing"):
        read(text(values))
    assert read(text(values), missing="drop")["x"].tolist() == values[values != "MM"].tolist()


def test_naming_a_word_does_not_let_a_numeric_mark_in(read):
    frame = read("x\n3\nERR\n5\n-999\n4\n", missing="fill", missing_marks=["ERR"])
    assert frame["x"].tolist() == [3, 3, 5, 5, 4]


def test_a_mark_that_the_user_did_not_list_is_noted(read):
    frame = read("x\n3\n7\n5\n-999\n4\n", missing="fill", missing_marks=[7])
    assert "Kept -999 in 'x'" in " ".join(frame.attrs["notes"])
