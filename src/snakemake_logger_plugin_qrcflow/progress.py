"""How far a run is, and how long the rest will take."""

from snakemake_logger_plugin_qrcflow.outlook import Outlook, Pending


class Progress:
    """Times are in seconds, on any one clock."""

    def __init__(self, outlook: Outlook, now: float) -> None:
        self.cores, self.began = outlook.cores, now
        self.open = {number: step for number, step in outlook.steps.items() if step.outputs}
        self.total = len(self.open)
        self.done: list[Pending] = []
        self.running: dict[int, float] = {}
        self.expected: dict[int, float] = {}  # when a long job itself expects to end
        self._guessed: dict[str, float] = {}
        self._taken: dict[str, float] = {}

    def start(self, number: int, now: float) -> None:
        if number in self.open:
            self.running[number] = now

    def finish(self, number: int, now: float) -> Pending | None:
        if step := self.open.pop(number, None):
            self.done.append(step)
            taken = now - self.running.pop(number, now)
            for name in (step.rule, ""):
                self._guessed[name] = self._guessed.get(name, 0) + step.seconds
                self._taken[name] = self._taken.get(name, 0) + taken
        return step

    def seconds_left(self, now: float) -> float:
        """The guesses, each scaled by how its rule's finished jobs compared with theirs."""
        left = []
        for number, step in self.open.items():
            name = step.rule if step.rule in self._guessed else ""
            # One second on both sides keeps a few quick jobs from setting the pace.
            pace = (self._taken.get(name, 0) + 1) / (self._guessed.get(name, 0) + 1)
            spent = now - self.running.get(number, now)
            guess = max(pace * step.seconds - spent, spent / 4)
            left.append(max(1.0, self.expected[number] - now) if number in self.expected else guess)
        return max([sum(left) / max(self.cores, len(self.running)), *left])

    def line(self, now: float) -> str:
        count = f"{len(self.done):,} of {self.total:,} jobs done"
        return f"{count}, about {duration(self.seconds_left(now))} left"

    def longest_running(self) -> str:
        return self.open[next(iter(self.running))].outputs[0] if self.running else ""


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
