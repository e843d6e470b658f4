"""Write docs/settings.md from the settings classes.

Run as: PYTHONPATH=workflow ./run python -m planning.reference
"""

import ast
import inspect
import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from planning.comparison_settings import Compare
from planning.config_schema import General
from planning.dataset_settings import Dataset
from qrcflow.core.nested import flatten
from qrcflow.core.project import PROJECT
from qrcflow.core.settings import Section, as_dotted, field_names
from qrcflow.core.validation import Named, describe, tree_of
from qrcflow.models import schema

PAGE = PROJECT / "docs" / "settings.md"
HEAD = """\
# Settings

Every setting, with its default. [Configuration](configuration.md) says where to give them.
This page is written from the settings classes by `workflow/planning/reference.py`.
"""
TABLE_HEAD = "| key | default | meaning | allowed |\n| --- | --- | --- | --- |\n"


def meanings(section: type[Section]) -> dict[str, str]:
    """The string below each field, from the class or the nearest of its bases that has one."""
    found = {}
    for base in reversed(section.__mro__[:-2]):
        if "__annotations__" in vars(base) and base.__annotations__:
            (definition,) = ast.parse(inspect.getsource(base)).body
            for field, below in pairwise(getattr(definition, "body", [])):
                match field, below:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
    return found


def page() -> str:
    tables: dict[str, list[str]] = defaultdict(list)  # by the section's key
    sections: list[type[Section]] = [General, Dataset, Compare, *schema.sections()]
    for section in sections:
        tables[section.KEY] += _rows(section)
    parts = [HEAD]
    for key, rows in sorted(tables.items()):
        parts += [f"## {key or 'Top level'}\n", TABLE_HEAD + "".join(rows)]
    return "\n".join(parts)


def _rows(section: type[Section]) -> Iterator[str]:
    """In the order of the fields, since a meaning may refer to the one before it."""
    defaults, allowed = as_dotted(section()), flatten(tree_of([section]))
    words = meanings(section)
    for name in field_names(section):
        key = section.dotted(name)
        values = "keys and values" if isinstance(allowed[key], Named) else describe(allowed[key])
        cells = f"`{key}`", f"`{json.dumps(defaults[key])}`", words[name], values
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
