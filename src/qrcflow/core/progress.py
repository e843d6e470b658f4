"""Progress of long loops: on stderr, or through the `qrcflow` logger where that shows INFO.

`logging.getLogger("qrcflow").setLevel("WARNING")` silences it.
"""

import logging
import sys
import time
from typing import ClassVar

SECONDS_BETWEEN_REPORTS = 5.0
# A loop inside one that has reported is shown only after a silence this long.
SECONDS_BEFORE_INNER_REPORT = 30.0


class Progress:
    """Counts finished work and reports it now and then. Short loops stay silent."""

    # Shared by all loops, so that nested ones take turns on stderr.
    _outermost: ClassVar["Progress | None"] = None
    _printed: ClassVar[float] = 0.0

    def __init__(self, total: int, unit: str) -> None:
        self.total, self.unit, self.done = total, unit, 0
        self.started = self.reported = time.monotonic()

    def advance(self, count: int = 1) -> None:
        self.done += count
        now = time.monotonic()
        if now - self.reported < SECONDS_BETWEEN_REPORTS or not 0 < self.done < self.total:
            return
        self.reported = now
        left = (now - self.started) * (self.total - self.done) / self.done
        message = f"{self.done} of {self.total} {self.unit}, about {left:.0f} s left"
        is_nearly_done = left < SECONDS_BETWEEN_REPORTS / 5
        log = logging.getLogger("qrcflow")
        if log.isEnabledFor(logging.INFO) and log.hasHandlers():
            log.info("%s", message)
        elif log.level <= logging.INFO and not is_nearly_done and self._takes_turn(now):
            print(f"qrcflow: {message}", file=sys.stderr, flush=True)

    def _takes_turn(self, now: float) -> bool:
        outer = Progress._outermost
        if outer and outer.started < self.started and outer.done < outer.total:
            silence = SECONDS_BEFORE_INNER_REPORT
        else:
            Progress._outermost, silence = self, SECONDS_BETWEEN_REPORTS
        # The lines thin out, so that an hour's work does not fill the screen.
        if now - Progress._printed < max(silence, (now - self.started) / 5):
            return False
        Progress._printed = now
        return True
