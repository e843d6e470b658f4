"""What a run is about to do, and the words for it before and after."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

MOST_CHANGES = 12
MOST_FILES = 20


@dataclass(frozen=True)
class Pending:
    rule: str
    outputs: Sequence[str]
    logs: Sequence[str] = ()
    seconds: float = 1.0  # a rough guess, which only has to compare with the other steps'
    is_wanted: bool = False  # asked for by the user, and not only needed on the way


@dataclass(frozen=True)
class Outlook:
    steps: dict[int, Pending]  # by Snakemake's job id
    changes: Sequence[str] = ()
    cores: int = 1
    is_for_cluster: bool = False

    def announcement(self, is_dry_run: bool) -> list[str]:
        lines = [f"Changed: {change}" for change in self.changes[:MOST_CHANGES]]
        if len(self.changes) > MOST_CHANGES:
            lines.append(f"Changed: {len(self.changes) - MOST_CHANGES} more")
        rules = Counter(step.rule for step in self.steps.values() if step.outputs)
        if not rules:
            return lines
        counts = ", ".join(f"{rule} {count}" for rule, count in rules.items())
        verb = "Would run" if is_dry_run else "Running"
        lines.append(f"{verb} {counted(rules.total(), 'job')}: {counts}")
        if is_dry_run:
            lines += ["Would make:", *list_files(list(self.steps.values()), most=None)]
        return lines


def list_files(steps: Sequence[Pending], most: int | None = MOST_FILES) -> list[str]:
    """The files that were asked for, and a count of the others. A few are all named."""
    every = [name for step in steps for name in step.outputs]
    wanted = [name for step in steps if step.is_wanted for name in step.outputs]
    rest = sorted(set(every) - set(wanted)) if len(every) > MOST_FILES / 2 else []
    lines = sorted(set(every) - set(rest))
    if most is not None and len(lines) > most:
        lines = _by_folder(lines)
    if rest:
        tops = ", ".join(sorted({f"{PurePath(name).parts[0]}/" for name in rest}))
        others = f"{counted(len(rest), 'intermediate file')} in {tops}"
        lines.append(f"and {others}" if lines else others)
    return [f"  {line}" for line in lines]


def _by_folder(names: Sequence[str]) -> list[str]:
    folders: dict[PurePath, list[str]] = {}
    for name in names:
        folders.setdefault(PurePath(name).parent, []).append(name)
    lines = []
    for folder, inside in folders.items():
        lines += inside if len(inside) <= MOST_FILES / 2 else [f"{folder}/ ({len(inside)} files)"]
    return lines


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
