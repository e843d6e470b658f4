"""Check values against the annotations of the settings, with errors that name the key.

pydantic does the checking. Jobs never import this module, since their settings are checked already.
"""

import difflib
import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from annotated_types import Ge, Gt, Le, Lt, MinLen, Predicate
from pydantic import ConfigDict, TypeAdapter, ValidationError

from qrcflow.core.nested import flatten, nest, overlay
from qrcflow.core.settings import Distinct, ModuleOf, Section, all_different, field_names
from qrcflow.errors import QrcflowError

WORDS = {"true": True, "false": False, "null": None, "none": None, "~": None}
IMPORT_PATH = r"(.+\.py|\w[\w.]*):\w[\w.]*|.+\.qasm"
NOUNS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}
LIMITS = {Ge: "at least", Gt: "above", Le: "at most", Lt: "below"}

Tree = dict[str, Any]
"""What the config may hold: key → an annotation, another tree, a `Named` or a `Searchable`.

A pair (annotation, tree) is a key that takes either one value or a mapping.
"""


@dataclass(frozen=True)
class Described:
    """In an annotation, the words for what it allows."""

    words: str


def text_like(pattern: str, words: str) -> Any:
    """The annotation of text that matches `pattern`, which messages describe by `words`."""
    return Annotated[
        str, Predicate(lambda text: bool(re.fullmatch(pattern, text))), Described(words)
    ]


Name = text_like(r"\w[\w.-]*", "a name of letters, digits, '_', '-' and '.'")
ImportPath = text_like(IMPORT_PATH, "FILE.py:NAME, MODULE:NAME or FILE.qasm")


@dataclass(frozen=True)
class Named:
    """A mapping whose keys the user chooses. If `removable`, null takes an inherited entry out."""

    entry: Any
    names: Any = Name
    removable: bool = False


@dataclass(frozen=True)
class Searchable:
    """Dotted key of `tree` → the values to try. A null takes an inherited key out."""

    tree: Tree


def nearest(name: str, known: Iterable[str]) -> str:
    return "".join(difflib.get_close_matches(name, list(known), n=1, cutoff=0))


def unknown(noun: str, name: str, known: Iterable[str], place: str = "") -> QrcflowError:
    where = f" in {place}" if place else ""
    return QrcflowError(f"Unknown {noun} '{name}'{where}. Did you mean '{nearest(name, known)}'?")


def tree_of(sections: Iterable[type[Section]]) -> Tree:
    """The annotations of the sections' fields, nested as in the config."""
    found: Tree = {}
    for section in sections:
        hints = get_type_hints(section, include_extras=True)
        found |= {section.dotted(name): _resolved(hints[name]) for name in field_names(section)}
    return nest(found)


def _resolved(hint: Any) -> Any:
    """A dict field as a `Named`, and a `ModuleOf` field as the files that exist now."""
    if get_origin(hint) is dict:
        return Named(Any, text_like(r"[^\W\d]\w*", "the name of a keyword argument"))
    for mark in getattr(hint, "__metadata__", ()):
        if isinstance(mark, ModuleOf):
            files: Any = Literal[tuple(mark.names())]
            return files | ImportPath if mark.or_import_path else files
    return hint


def leaf_at(tree: Tree, key: str) -> Any:
    """The annotation of a dotted key, or None if there is no such setting."""
    leaves, parent = flatten(tree), key.rpartition(".")[0]
    if isinstance(leaves.get(parent), Named):
        return leaves[parent].entry
    return None if isinstance(leaves.get(key), Named | Searchable) else leaves.get(key)


def validated(value: Any, node: Any, key: str = "") -> Any:
    """`value`, with numbers, flags and nulls that arrived as text turned into what they spell."""
    if isinstance(node, tuple):
        single, mapping = node
        node = mapping if isinstance(value, dict) else single
    if not isinstance(node, dict | Named | Searchable):
        return checked(value, node, f"Config key {key}")
    if value is None:  # as a heading reads when every line under it is commented out
        return {}
    if not isinstance(value, dict):
        raise QrcflowError(f"Config key {key} is {value!r}; it must hold keys and values.")
    prefix = f"{key}." if key else ""
    value = {str(name): below for name, below in value.items()}
    if isinstance(node, Searchable):
        return {k: _choices(v, node.tree, prefix, k) for k, v in flatten(value).items()}
    parts = []
    for name, below in value.items():
        if isinstance(node, Named):
            checked(name, node.names, f"Config key {prefix}{name}")
            is_removed = node.removable and _word(below) is None
            parts.append(
                {name: None if is_removed else validated(below, node.entry, prefix + name)}
            )
            continue
        first, _, rest = name.partition(".")
        if first not in node or (
            rest and not isinstance(node[first], dict | Named | Searchable | tuple)
        ):
            # A key of the right name in the wrong place is nearer than any misspelling.
            misplaced = [path for path in flatten(node) if path.endswith(f".{name}")]
            guess = min(misplaced) if misplaced else nearest(name, node)
            raise unknown("config key", prefix + name, [prefix + guess])
        below = nest({rest: below}) if rest else below
        parts.append({first: validated(below, node[first], prefix + first)})
    return overlay({}, *parts)


def _choices(values: Any, tree: Tree, prefix: str, key: str) -> list[Any] | None:
    """One entry of a `Searchable`: different values, each of which the setting `key` allows."""
    if (leaf := leaf_at(tree, key)) is None:
        raise unknown("config key", prefix + key, [prefix + nearest(key, flatten(tree))])
    what = f"Config key {prefix}{key}"
    values = checked(values, Annotated[Sequence[Any], MinLen(1)] | None, what)
    return values and checked([checked(v, leaf, what) for v in values], Distinct[Any], what)


def checked(value: Any, annotation: Any, what: str) -> Any:
    """The first reading of `value` that the annotation allows."""
    if annotation is Any:
        return _spelled(value, whole=False)
    # YAML reads `1e-3` as text, and nested `--config` values all arrive as text.
    for reading in (_word(value), value, _spelled(value, whole=True)):
        with suppress(ValidationError):
            return _adapter(annotation).validate_python(reading)
    given = json.dumps(_spelled(value, whole=False), default=str, ensure_ascii=False)
    raise QrcflowError(f"{what} is {given}; it must be {describe(annotation)}.")


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation, config=ConfigDict(strict=True, allow_inf_nan=False))


def _word(value: Any) -> Any:
    """True, False or None for text that spells one of them. Anything else stays as it is."""
    return WORDS.get(value.lower(), value) if isinstance(value, str) else value


def _spelled(value: Any, whole: bool) -> Any:
    """Text as the number or word that it spells; if `whole`, 4.0 as 4."""
    if isinstance(value, list):
        return [_spelled(item, whole) for item in value]
    if isinstance(value, dict):
        return {key: _spelled(item, whole) for key, item in value.items()}
    if isinstance(value, str) and value.lower() != "none":  # which is also a choice of entangler
        if re.fullmatch(r"[-+]?\d{1,30}", value):
            return int(value)
        is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value)
        value = float(value) if is_number else _word(value)
    return int(value) if whole and isinstance(value, float) and value.is_integer() else value


def describe(annotation: Any) -> str:
    """What an annotation allows, in words."""
    marks: list[Any] = []
    if get_origin(annotation) is Annotated:
        annotation, *marks = get_args(annotation)
    origin, arguments = get_origin(annotation), get_args(annotation)
    if own := [mark.words for mark in marks if isinstance(mark, Described)]:
        return own[-1]
    if origin in (Union, UnionType):
        return ", or ".join(map(describe, arguments))
    if origin is Literal:
        return f"one of {', '.join(map(str, arguments))}"
    if origin is Sequence:
        filled = "non-empty " if any(isinstance(mark, MinLen) for mark in marks) else ""
        different = "different " if Predicate(all_different) in marks else ""
        each = "" if arguments[0] is Any else f", each {describe(arguments[0])}"
        return f"a {filled}list of {different}values{each}"
    limits = [
        f"{LIMITS[type(mark)]} {getattr(mark, type(mark).__name__.lower()):g}"
        for mark in marks
        if type(mark) in LIMITS
    ]
    noun = NOUNS.get(annotation, "null")
    return f"{noun}, {' and '.join(limits)}" if limits else noun
