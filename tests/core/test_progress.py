"""Loops on a made-up clock."""

import logging
from types import SimpleNamespace

import pytest

from qrcflow.core import progress
from qrcflow.core.progress import Progress


@pytest.fixture
def loop(monkeypatch):
    clock = SimpleNamespace(now=1000.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(Progress, "_outermost", None)
    monkeypatch.setattr(Progress, "_printed", 0.0)

    def run(total, unit, seconds=1.0, inside=lambda: None):
        counter = Progress(total, unit)
        for _ in range(total):
            clock.now += seconds
            inside()
            counter.advance()

    return run


def test_long_work_shows_on_stderr_and_short_work_does_not(loop, capsys):
    loop(4, "rows")
    assert capsys.readouterr() == ("", "")
    loop(8, "rows")
    assert capsys.readouterr() == ("", "qrcflow: 5 of 8 rows, about 3 s left\n")


def test_an_hour_fits_on_a_screen(loop, capsys):
    loop(3600, "rows")
    assert 20 < len(capsys.readouterr().err.splitlines()) < 40


def test_an_inner_loop_is_shown_only_while_the_outer_one_is_silent(loop, capsys):
    loop(4, "seeds", inside=lambda: loop(12, "rows"))
    lines = capsys.readouterr().err.splitlines()
    assert [line.split()[4] for line in lines] == ["rows,"] * 2 + ["seeds,"] * 2
    loop(2, "seeds", inside=lambda: loop(100, "rows"))
    assert capsys.readouterr().err.count("rows") > 5


def test_the_logger_silences_it(loop, capsys, caplog):
    caplog.set_level(logging.WARNING, "qrcflow")
    loop(20, "rows")
    assert capsys.readouterr().err == caplog.text == ""


def test_a_log_gets_every_loop_and_stderr_nothing(loop, capsys, caplog):
    caplog.set_level(logging.INFO, "qrcflow")
    loop(2, "seeds", inside=lambda: loop(6, "rows"))
    rows = "5 of 6 rows, about 1 s left"
    assert caplog.messages == [rows, "1 of 2 seeds, about 7 s left", rows]
    assert capsys.readouterr().err == ""
