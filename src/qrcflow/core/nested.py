"""Nested mappings: overlay them, and address them by dotted keys such as `circuit.layers`."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

from qrcflow.core.types import Nested


def overlay(base: Nested, *layers: Nested) -> Nested:
    """Merge mappings key by key; anything else, lists too, is replaced. Nothing is modified."""
    merged = dict(base)
    for layer in layers:
        for key, value in layer.items():
            below = merged.get(key)
            both_nested = isinstance(value, dict) and isinstance(below, dict)
            merged[key] = overlay(merged[key], value) if both_nested else value
    return merged


def lookup(values: Nested, key: str) -> Any:
    value: Any = values
    for part in key.split("."):
        value = value[part]
    return value


def nest(flat: Mapping[str, Any]) -> Nested:
    """{"a.b": 1} → {"a": {"b": 1}}"""
    layers = []
    for key, value in flat.items():
        for part in reversed(key.split(".")):
            value = {part: value}
        layers.append(value)
    return overlay({}, *layers)


def flatten(values: Nested, prefix: str = "") -> dict[str, Any]:
    """{"a": {"b": 1}} → {"a.b": 1}"""
    flat = {}
    for key, value in values.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def grid(choices: Mapping[str, list[Any] | None]) -> list[Nested]:
    """Every combination of the dotted keys' values, the last key fastest, but for null keys."""
    lists = {key: options for key, options in choices.items() if options}
    return [nest(dict(zip(lists, point, strict=True))) for point in product(*lists.values())]


def select(values: Nested, keys: Iterable[str]) -> Nested:
    """Only the given dotted keys, still nested."""
    return nest({key: lookup(values, key) for key in keys})
