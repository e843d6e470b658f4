"""Progress of long loops, through the `qrcflow` logger."""

import logging
import time

SECONDS_BETWEEN_REPORTS = 5.0


class Progress:
    """Counts finished work and reports it now and then. Short loops stay silent."""

    def __init__(self, total: int, unit: str) -> None:
        self.total, self.unit, self.done = total, unit, 0
        self.started = self.reported = time.monotonic()

    def advance(self, count: int = 1) -> None:
        self.done += count
        now = time.monotonic()
        if now - self.reported >= SECONDS_BETWEEN_REPORTS and self.done < self.total:
            self.reported = now
            left = (now - self.started) * (self.total - self.done) / self.done
            logging.getLogger("qrcflow").info(
                "%d of %d %s, about %.0f s left", self.done, self.total, self.unit, left
            )
