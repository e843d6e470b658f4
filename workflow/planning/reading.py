"""Read the config: the defaults, the topic files, each config.yaml, then the command line."""

from functools import cache
from pathlib import Path

from planning.comparison_settings import Compare
from planning.config_schema import DEFAULT_VARIANT, General, config_tree
from planning.dataset_settings import Dataset
from qrcflow.core.nested import flatten, nest, overlay
from qrcflow.core.project import PROJECT
from qrcflow.core.settings import as_dotted
from qrcflow.core.types import Nested
from qrcflow.core.validation import unknown, validated
from qrcflow.errors import QrcflowError
from qrcflow.models import catalogue, schema

PROJECT_FILE = PROJECT / "config.yaml"
STUDIES = PROJECT / "workflow" / "config"
RESERVED_VARIANTS = (DEFAULT_VARIANT, "data")


@cache
def shipped() -> Nested:
    """The config before any config.yaml."""
    own = as_dotted(General()) | as_dotted(Dataset()) | as_dotted(Compare())
    own = nest(own | {"variants": {}, "datasets": {}})
    topics = [*catalogue.topics(), *catalogue.topics(STUDIES)]
    return overlay(schema.defaults(), own, *(validated(topic, config_tree()) for topic in topics))


def load(overrides: Nested, use_local_file: bool = False) -> Nested:
    files, local = [PROJECT_FILE], Path("config.yaml")
    if use_local_file and local.is_file() and not local.samefile(PROJECT_FILE):
        files.append(local)
    layers = [*map(catalogue.read_yaml, files), overrides]
    config = overlay(shipped(), *(validated(layer, config_tree()) for layer in layers))
    for name in RESERVED_VARIANTS:
        if name in config["variants"]:
            raise QrcflowError(f"Config key variants.{name}: that name is taken; choose another.")
    _require_known_names(config, "")
    for name, variant in config["variants"].items():
        if variant.keys() & {"studies", "models", "tasks"}:
            _require_known_names(overlay(config, variant), f"variants.{name}.")
    return config


def set_by_user(config: Nested, command_line: Nested) -> set[str]:
    """The dotted keys that `--config` names, or whose values differ from the shipped ones."""
    usual = flatten(shipped())
    changed = {key for key, value in flatten(config).items() if usual.get(key, ...) != value}
    return changed | set(flatten(command_line))


def _require_known_names(config: Nested, prefix: str) -> None:
    for name, study in config["studies"].items():
        if study is None:
            continue
        place = f"{prefix}studies.{name}"
        for key in ("task", "models", "metrics"):
            if key not in study:
                raise QrcflowError(f"Config key {place}.{key} is missing.")
        if study["task"] not in config["tasks"]:
            raise unknown("task", study["task"], config["tasks"], place)
        rivals = [rival for names in study.get("compare", {}).values() for rival in names or []]
        for model in [*study["models"], *study.get("compare", {}), *rivals]:
            if model not in config["models"]:
                raise unknown("model", model, config["models"], place)
