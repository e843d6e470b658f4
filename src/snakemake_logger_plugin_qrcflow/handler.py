"""Turn Snakemake's log records into a few lines."""

import logging
import os
import re
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_qrcflow.link import LINK
from snakemake_logger_plugin_qrcflow.outlook import Pending, counted, list_files
from snakemake_logger_plugin_qrcflow.progress import Progress, duration

CLEAR_LINE = "\r\x1b[K"
COLOURS = {logging.WARNING: "\x1b[33m{}\x1b[0m", logging.ERROR: "\x1b[31m{}\x1b[0m"}
SECONDS_BETWEEN_REDRAWS = 0.5
SECONDS_BETWEEN_PLAIN_LINES = 6.0
# How the workflow begins the lines of a job's log that are meant for the terminal.
WARNING, REUSED = "Warning: ", "Taken from the cache"
TIME_LEFT = re.compile(r"about (\d+) s left$", re.MULTILINE)
# The few remarks of a running Snakemake that a user waits for, by their first words.
WORTH_SAYING = ("Terminating", "Will exit", "Waiting at most", "Trying to restart")
# The jobs' own messages follow these, and say more.
NOT_WORTH_SAYING = ("Exiting because a job", "At least one job did not", "Removing output files")


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    # So Snakemake gives it the usual filter and formatter.
    has_filter = has_formatter = writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        asked: Any = self.common_settings
        self._stream = sys.stdout if asked.stdout else sys.stderr
        # These flags ask for parts of Snakemake's own output, and so get it.
        self.is_full = bool(
            getattr(self.settings, "full", False)
            or asked.quiet
            or asked.verbose
            or asked.debug_dag
            or asked.printshellcmds
            or asked.show_failed_logs
        )
        LINK.is_short = not self.is_full
        self._is_terminal = self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self._is_executing = self._has_failed = self._has_line = False
        self._progress: Progress | None = None
        self._reused, self._warnings, self._log_hint = 0, set[str](), ""
        self._closed_down, self._writing = threading.Event(), threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        with self._writing:
            self._react(record)

    def _react(self, record: logging.LogRecord) -> None:
        event, text = getattr(record, "event", None), record.getMessage()
        has_no_rule = getattr(record, "exception", None) == "MissingRuleException"
        if has_no_rule and (message := LINK.unknown_target()):
            self._say(message)
        elif self.is_full:
            self._pass_on(record)
        elif event == LogEvent.WORKFLOW_STARTED:
            self._is_executing = True
        elif event == LogEvent.RUN_INFO and self._progress is None:
            self._begin(record)
        elif event == LogEvent.JOB_INFO and self._progress:
            self._progress.start(vars(record)["jobid"], time.monotonic())
        elif event == LogEvent.JOB_FINISHED and self._progress:
            if step := self._progress.finish(vars(record)["job_id"], time.monotonic()):
                self._relay(step)
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR) and self._progress:
            self._fail(self._progress, vars(record))
        elif text.startswith("Nothing to be done"):
            self._say("Nothing to be done: everything that was asked for is up to date.")
        elif text.startswith("Complete log"):
            self._log_hint = text.partition(": ")[2]
        elif self._matters(record, text):
            self._pass_on(record)

    def close(self) -> None:
        if not self._closed_down.is_set():
            self._closed_down.set()
            with self._writing:
                self._say(*self._summary())
        super().close()

    def _matters(self, record: logging.LogRecord, text: str) -> bool:
        if record.levelno < logging.WARNING:
            return text.startswith(WORTH_SAYING) or not (
                self._is_executing or text.startswith("Assuming unrestricted")
            )
        # Snakemake quotes a failed command, and with it the whole recipe.
        is_quote = "CalledProcessError" in text and "run_job.py" in text
        return not (is_quote or (self._has_failed and any(w in text for w in NOT_WORTH_SAYING)))

    def _begin(self, record: logging.LogRecord) -> None:
        outlook = LINK.outlook() if LINK.outlook else None
        is_dry_run = self.common_settings.dryrun
        # A dry run for a cluster is made to see what each job would ask for.
        if outlook is None or (is_dry_run and outlook.is_for_cluster):
            self.is_full = True
            self._pass_on(record)
            return
        self._progress = Progress(outlook, time.monotonic())
        self._say(*outlook.announcement(is_dry_run))
        if not is_dry_run:
            threading.Thread(target=self._tick, args=[self._progress], daemon=True).start()

    def _tick(self, progress: Progress) -> None:
        """On a terminal one line is redrawn. In a file, lines come ever less often."""
        pause = SECONDS_BETWEEN_REDRAWS if self._is_terminal else SECONDS_BETWEEN_PLAIN_LINES
        while not self._closed_down.wait(pause):
            with self._writing:
                now = time.monotonic()
                if self._closed_down.is_set() or not progress.open:
                    continue
                _ask_long_jobs(progress, now)
                if self._is_terminal:
                    self._draw(f"{progress.line(now)}  {progress.longest_running()}")
                else:
                    self._say(progress.line(now))
                    pause = max(pause, (now - progress.began) / 4)

    def _relay(self, step: Pending) -> None:
        """Through the log, so that a cluster job's warnings arrive too."""
        for log in () if self.common_settings.dryrun else step.logs:
            with suppress(OSError):
                for line in Path(log).read_text("utf-8", errors="replace").splitlines():
                    self._reused += line == REUSED
                    if line.startswith(WARNING) and line not in self._warnings:
                        self._warnings.add(line)
                        self._say(f"{line} ({step.outputs[0]})")

    def _fail(self, progress: Progress, record: dict[str, Any]) -> None:
        self._has_failed = True
        for job in record.get("job_error_info", [record]):
            progress.running.pop(job["jobid"], None)
            if step := progress.open.get(job["jobid"]):
                self._relay(step)
            name = next(iter(job["output"]), job["rule_name"])
            # An executor's message says why a cluster ended the job.
            self._say(f"Failed: {name}", *filter(None, [job.get("rule_msg")]))

    def _summary(self) -> list[str]:
        progress = self._progress
        if progress is None or self.common_settings.dryrun or not progress.total:
            return []
        taken = duration(time.monotonic() - progress.began)
        if progress.open:
            hint = f" Snakemake's log is {self._log_hint}" if self._log_hint else ""
            return [f"Stopped after {len(progress.done):,} of {progress.total:,} jobs.{hint}"]
        if self._reused:
            taken += f", with {counted(self._reused, 'job')} taken from the cache"
        return [f"Made in {taken}:", *list_files(progress.done)]

    def _pass_on(self, record: logging.LogRecord) -> None:
        text = self.format(record)
        if not text or text == "None":  # Some records are events without a message.
            return
        if self._is_terminal and not self.common_settings.nocolor:
            text = COLOURS.get(record.levelno, "{}").format(text)
        self._say(text)

    def _draw(self, line: str) -> None:
        with suppress(OSError):
            width = os.get_terminal_size(self._stream.fileno()).columns or 80
            self._write(CLEAR_LINE + line[: width - 1])
            self._has_line = True

    def _say(self, *lines: str) -> None:
        start = CLEAR_LINE if self._has_line else ""
        self._write(start + "".join(f"{line}\n" for line in lines))
        self._has_line = False

    def _write(self, text: str) -> None:
        # A closed pipe must not stop the run, nor an ASCII terminal.
        with suppress(OSError, ValueError):
            encoding = self._stream.encoding or "utf-8"
            self._stream.write(text.encode(encoding, "replace").decode(encoding))
            self._stream.flush()


def _ask_long_jobs(progress: Progress, now: float) -> None:
    """They write to their logs how long they will take. Of nested loops, the outer says more."""
    for number, started in progress.running.items():
        for log in map(Path, progress.open[number].logs if now - started > 5 else ()):
            with suppress(OSError):
                age = time.time() - log.stat().st_mtime
                reports = TIME_LEFT.findall(log.read_text("utf-8", errors="replace"))
                if reports and age < now - started:
                    progress.expected[number] = now - age + max(map(int, reports[-2:]))
