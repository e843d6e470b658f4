"""Nested settings: overlay them, and address them by dotted keys such as `circuit.layers`."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

from qrcflow.core.types import Settings


def overlay(base: Settings, *layers: Settings) -> Settings:
    """Merge mappings key by key; anything else, lists too, is replaced. Nothing is modified."""
    merged = dict(base)
    for layer in layers:
        for key, value in layer.items():
            below = merged.get(key)
            both_nested = isinstance(value, dict) and isinstance(below, dict)
            merged[key] = overlay(merged[key], value) if both_nested else value
    return merged


def lookup(settings: Settings, key: str) -> Any:
    value: Any = settings
    for part in key.split("."):
        value = value[part]
    return value


def nest(flat: Mapping[str, Any]) -> Settings:
    """{"a.b": 1} → {"a": {"b": 1}}"""
    layers = []
    for key, value in flat.items():
        for part in reversed(key.split(".")):
            value = {part: value}
        layers.append(value)
    return overlay({}, *layers)


def flatten(settings: Settings, prefix: str = "") -> dict[str, Any]:
    """{"a": {"b": 1}} → {"a.b": 1}"""
    flat = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def grid(values: Mapping[str, list[Any] | None]) -> list[Settings]:
    """Every combination of the dotted keys' values, the last key fastest, but for null keys."""
    lists = {key: options for key, options in values.items() if options}
    return [nest(dict(zip(lists, point, strict=True))) for point in product(*lists.values())]


def select(settings: Settings, keys: Iterable[str]) -> Settings:
    """Only the given dotted keys, still nested."""
    return nest({key: lookup(settings, key) for key in keys})
