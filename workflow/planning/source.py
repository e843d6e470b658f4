"""What a Python file does, whatever its comments, docstrings and layout."""

import ast
from typing import Any

from planning.imports import parse

NOT_CODE = ("kind", "type_comment", "type_ignores", "ctx")


def essence(source: bytes) -> bytes:
    """The syntax tree as one flat text. This is several times quicker than `ast.dump`.

    Broken source counts as empty. Its job fails, so nothing is ever kept for it.
    """
    tree = parse(source)
    reads_docstrings = b"__doc__" in source or b"getdoc" in source
    words: list[Any] = []
    waiting: list[Any] = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, ast.AST):
            words.append(type(item).__name__)
            waiting += [getattr(item, name, None) for name in item._fields if name not in NOT_CODE]
        elif isinstance(item, list):
            kept = [part for part in item if reads_docstrings or not _is_inert(part)]
            words.append(len(kept))
            waiting += kept
        else:
            words.append(item)
    return ascii(words).encode()


def _is_inert(node: Any) -> bool:
    """A docstring, or what stands in the place of one."""
    return type(node) is ast.Pass or (type(node) is ast.Expr and type(node.value) is ast.Constant)
