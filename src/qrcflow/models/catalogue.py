"""The named tasks, models and studies, which workflow/config/ holds in files by topic."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from qrcflow.core.project import PROJECT
from qrcflow.core.types import Nested
from qrcflow.errors import QrcflowError

TOPICS = PROJECT / "workflow" / "config"


def read_yaml(path: Path) -> Any:
    try:
        content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", "it is not text")
        raise QrcflowError(f"{path}{place} is not valid YAML: {problem}.") from error
    if not isinstance(content, dict | None):
        raise QrcflowError(f"{path} must hold keys and values.")
    return content or {}


@cache
def topics() -> list[Nested]:
    """The content of each file, the paper's first."""
    paths = sorted(TOPICS.glob("*.yaml"), key=lambda path: (path.stem != "paper", path.stem))
    return list(map(read_yaml, paths))


def models() -> dict[str, Nested]:
    return {name: entry for topic in topics() for name, entry in topic.get("models", {}).items()}
