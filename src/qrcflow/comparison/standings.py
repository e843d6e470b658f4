"""The records of one case, set against each other by the rule for who won."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qrcflow.comparison.case import About
from qrcflow.comparison.contestants import CLASSICAL, RIVALS, rival_name
from qrcflow.comparison.record import Record
from qrcflow.errors import QrcflowError
from qrcflow.stats.rule import Duel, duel, typical


class Match(NamedTuple):
    rival: Record
    duel: Duel

    @property
    def is_won(self) -> bool | None:
        return {-1: True, 0: None, 1: False}[self.duel.sign]


@dataclass(frozen=True)
class Standings:
    about: About
    entrants: dict[str, Record]  # the user's
    rivals: dict[str, Record]

    @property
    def records(self) -> dict[str, Record]:
        return self.entrants | self.rivals

    def error(self, record: Record) -> float:
        """The geometric mean over the seeds."""
        return float(typical(record.errors(self.about).totals[0]))

    def matches(self, entrant: str) -> dict[str, Match]:
        """Against each kind of rival, and the user's other reservoirs."""
        return self._matches[entrant]

    @cached_property
    def _matches(self) -> dict[str, dict[str, Match]]:
        """The verdict, the table and the figure all ask for the same duels."""
        return {entrant: self._play(entrant) for entrant in self.entrants}

    def _play(self, entrant: str) -> dict[str, Match]:
        ours, widths = self.entrants[entrant], {each.width for each in self.entrants.values()}
        others = {
            k: self.rivals[rival_name(k, ours.width, widths)] for k in RIVALS[self.about.kind]
        }
        others |= {name: record for name, record in self.entrants.items() if name != entrant}
        return {
            name: Match(other, duel(ours.errors(self.about), other.errors(self.about)))
            for name, other in others.items()
        }

    def best(self, entrant: str) -> str:
        """The classical rival with the lowest test error."""
        matches = self.matches(entrant)
        return min(RIVALS[self.about.kind], key=lambda kind: self.error(matches[kind].rival))

    def hardest(self, entrant: str) -> tuple[str, Match]:
        """The rival that decides whether it beats them all: the best, unless another does better.

        The best can have so wide an interval that a slightly worse one wins where it does not.
        """
        matches, kinds = self.matches(entrant), [self.best(entrant), *RIVALS[self.about.kind]]
        name = max(kinds, key=lambda kind: matches[kind].duel.sign)
        return name, matches[name]

    def beats(self, entrant: str, rival: str) -> bool | None:
        matches = self.matches(entrant) | {CLASSICAL: self.hardest(entrant)[1]}
        if rival not in list(matches):
            raise QrcflowError(f"There is no rival {rival!r}. There are: {', '.join(matches)}.")
        return matches[rival].is_won
