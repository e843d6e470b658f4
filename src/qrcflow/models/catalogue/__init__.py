"""Every named task and model, in files by topic. docs/configuration.md has their keys."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from qrcflow.core.types import Nested
from qrcflow.errors import QrcflowError

FOLDER = Path(__file__).parent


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
def topics(folder: Path = FOLDER) -> list[Nested]:
    """The content of each file, the paper's first."""
    paths = sorted(folder.glob("*.yaml"), key=lambda path: (path.stem != "paper", path.stem))
    return list(map(read_yaml, paths))


def entries(heading: str) -> dict[str, Nested]:
    """All `tasks` or all `models` by name, as they are written."""
    return {name: entry for topic in topics() for name, entry in topic.get(heading, {}).items()}
