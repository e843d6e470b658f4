"""Read the config: the defaults, then the working folder's config.yaml, then the command line."""

from pathlib import Path
from typing import Any

import yaml

from planning import schema
from planning.config_schema import CONFIG, FORECASTING, LOADER
from planning.validation import unknown, validated
from qrcflow.core.settings import lookup, overlay
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError

DEFAULTS = Path(__file__).resolve().parents[2] / "config.yaml"
DEFAULT_VARIANT = "default"
RESERVED_VARIANTS = (DEFAULT_VARIANT, "data")


def load(overrides: Settings, use_local_file: bool = False) -> Settings:
    layers = [read_yaml(DEFAULTS)]
    local = Path("config.yaml")
    if use_local_file and local.is_file() and not local.samefile(DEFAULTS):
        layers.append(read_yaml(local))
    config = overlay(*(validated(layer, CONFIG) for layer in [*layers, overrides]))
    _require_complete(config)
    for name in RESERVED_VARIANTS:
        if name in config["variants"]:
            raise QrcflowError(f"Config key variants.{name}: that name is taken; choose another.")
    _require_known_names(config, "")
    for name, variant in config["variants"].items():
        if variant.keys() & {"studies", "models", "tasks"}:
            _require_known_names(overlay(config, variant), f"variants.{name}.")
    return config


def read_yaml(path: Path) -> Any:
    try:
        content = yaml.load(path.read_bytes(), LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", "it is not text")
        raise QrcflowError(f"{path}{place} is not valid YAML: {problem}.") from error
    if not isinstance(content, dict | None):
        raise QrcflowError(f"{path} must hold keys and values.")
    return content


def _require_complete(config: Settings) -> None:
    of_datasets = [f"dataset.{key}" for key in FORECASTING["properties"]]
    for key in [*schema.leaves(schema.SETTINGS), *CONFIG["properties"], *of_datasets]:
        try:
            lookup(config, key)
        except KeyError:
            raise QrcflowError(f"Config key {key} is missing from {DEFAULTS}.") from None


def _require_known_names(config: Settings, prefix: str) -> None:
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
