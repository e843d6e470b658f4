"""Which settings, code and data differ from those of the last run, in a user's own terms."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from os.path import commonprefix
from typing import Any

from planning import folder
from qrcflow.core.nested import flatten
from qrcflow.core.types import Nested
from qrcflow.errors import QrcflowError
from running.state import STATE

HISTORY = STATE / "history.json"
MOST_RUNS = 10
LONGEST_VALUE = 40


class Changes:
    """`goal` names the run's targets. `sources` has a digest of each file and package."""

    def __init__(self, goal: str, config: Nested, sources: Mapping[str, str]) -> None:
        self._goal = goal
        # Through JSON, so that it compares with what is read back.
        self._now = json.loads(json.dumps({"settings": flatten(config), "sources": sources}))
        self._history: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError):
            self._history = dict(json.loads(HISTORY.read_bytes()))

    def lines(self) -> list[str]:
        """Since the last run with this goal, or else since the very last."""
        runs = list(self._history.values())
        for before in filter(None, [self._history.get(self._goal), *runs[-1:]]):
            if lines := list(self._since(before)):
                return lines
        return []

    def remember(self) -> None:
        others = [item for item in self._history.items() if item[0] != self._goal]
        with suppress(QrcflowError):
            runs = dict([*others[1 - MOST_RUNS :], (self._goal, self._now)])
            folder.write_state(HISTORY, json.dumps(runs))

    def _since(self, before: Nested) -> Iterator[str]:
        old, new = before["settings"], self._now["settings"]
        for key in new | old:
            if (was := json.dumps(old.get(key))) != (now := json.dumps(new.get(key))):
                yield f"{key}: {_short(was, now)} -> {_short(now, was)}"
        old, new = before["sources"], self._now["sources"]
        yield from (name for name in new if old.get(name, new[name]) != new[name])


def _short(text: str, other: str) -> str:
    """A long value is cut to the part where it differs from the other."""
    if len(text) <= LONGEST_VALUE:
        return text
    same = len(commonprefix([text, other]))  # noqa: RUF071
    start = max(0, same - LONGEST_VALUE // 2)
    end = start + LONGEST_VALUE
    return ("..." if start else "") + text[start:end] + ("..." if end < len(text) else "")
