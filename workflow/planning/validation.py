"""Hold a config to its schema, with errors that name the key and what it allows."""

import contextlib
import difflib
import json
import math
from collections.abc import Iterable
from typing import Any

from jsonschema import Draft202012Validator

from planning.schema import Schema, leaves
from qrcflow.errors import QrcflowError

WORDS = {"true": True, "false": False, "null": None, "none": None, "~": None}


def nearest(name: str, known: Iterable[str]) -> str:
    return "".join(difflib.get_close_matches(name, list(known), n=1, cutoff=0))


def unknown(noun: str, name: str, known: Iterable[str], place: str = "") -> QrcflowError:
    where = f" in {place}" if place else ""
    return QrcflowError(f"Unknown {noun} '{name}'{where}. Did you mean '{nearest(name, known)}'?")


def validated(value: Any, schema: Schema, key: str = "") -> Any:
    """`value`, with numbers, flags and nulls that arrived as text turned into what they spell."""
    if isinstance(value, dict):
        schema = next((way for way in _ways(schema) if way.get("type") == "object"), schema)
    if "properties" in schema or "propertyNames" in schema:
        return _validated_mapping(value, schema, key)
    converted = _converted(value, schema)
    if not Draft202012Validator(schema).is_valid(converted):
        given = json.dumps(converted, default=str, ensure_ascii=False)
        # The readers describe their options in whole sentences.
        words = schema["description"]
        rule = f", which it cannot be. {words}" if words.endswith(".") else f"; it must be {words}."
        raise QrcflowError(f"Config key {key} is {given}{rule}")
    return converted


def _ways(schema: Schema) -> list[Schema]:
    return [way for below in schema.get("anyOf", []) for way in _ways(below)] or [schema]


def _validated_mapping(value: Any, schema: Schema, key: str) -> dict[str, Any]:
    # A heading with every line under it commented out.
    value = {} if value is None else value
    if not isinstance(value, dict):
        raise QrcflowError(f"Config key {key} is {value!r}; it must hold keys and values.")
    prefix, result = f"{key}." if key else "", {}
    for name, below in ((str(name), below) for name, below in value.items()):
        if "propertyNames" in schema:
            validated(name, schema["propertyNames"], f"{prefix}{name}")
            result[name] = validated(below, schema["additionalProperties"], f"{prefix}{name}")
        elif name in schema["properties"]:
            result[name] = validated(below, schema["properties"][name], f"{prefix}{name}")
        else:
            # A key of the right name in the wrong place is nearer than any misspelling.
            misplaced = [path for path in leaves(schema) if path.endswith(f".{name}")]
            guess = nearest(name, misplaced or schema["properties"])
            raise unknown("config key", prefix + name, [prefix + guess])
    return result


def _converted(value: Any, schema: Schema) -> Any:
    """YAML reads `1e-3` as text, and nested `--config` values all arrive as text."""
    if "anyOf" in schema:
        word = [WORDS[value.lower()]] if isinstance(value, str) and value.lower() in WORDS else []
        ways = _ways(schema)
        readings = [(w, way) for w in word for way in ways]
        readings += [(_converted(value, way), way) for way in ways]
        valid = (
            reading for reading, way in readings if Draft202012Validator(way).is_valid(reading)
        )
        return next(valid, _converted(value, ways[0]))
    kind = schema.get("type")
    if kind == "array" and isinstance(value, list):
        return [_converted(item, schema["items"]) for item in value]
    if kind == "boolean" and isinstance(value, str):
        return WORDS.get(value.lower(), value)
    if kind in ("number", "integer") and not isinstance(value, bool):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            number = float(value)
            if not math.isfinite(number):
                return str(value)
            if kind == "integer" and number.is_integer():
                return int(value) if str(value).isdecimal() else int(number)
            return number
    return value
