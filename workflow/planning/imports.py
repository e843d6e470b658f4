"""What a Python source imports, found without running it."""

import ast
from collections.abc import Iterator
from functools import lru_cache


@lru_cache(maxsize=1)  # A file's digest and its imports are asked for one after the other.
def parse(source: bytes) -> ast.Module:
    """Broken source imports nothing. The job that runs it reports the fault."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def imported_names(source: bytes, package: str) -> Iterator[str]:
    """Absolute names that may be modules. `package` holds the source, for relative imports."""
    tree = parse(source)
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parts = package.split(".")
            base = parts[: max(0, len(parts) - node.level + 1)] if node.level else []
            origin = [part for part in (*base, node.module) if part]
            yield from (".".join([*origin, alias.name]) for alias in node.names)
            if origin:
                yield ".".join(origin)
    if b"find_spec" in source or b"import_module" in source:
        yield from _named_in_calls(tree)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. Leaving out expressions makes this several times quicker than ast.walk."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield child
            yield from _statements(child)


def _named_in_calls(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Call(func=ast.Name(id=call) | ast.Attribute(attr=call), args=[first, *_]):
                name = getattr(first, "value", None)
                is_absolute = isinstance(name, str) and not name.startswith(".")
                if call in ("find_spec", "import_module") and is_absolute:
                    yield str(name)
