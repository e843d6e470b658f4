"""Typed settings. Each section is a frozen dataclass beside the code that reads it.

A field's annotation gives its allowed values, its default is the only default, and the string
below it is its documentation. The config's checks, the reference page and what each job depends
on all follow from these classes.
"""

import pkgutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self, TypeVar

from annotated_types import Ge, Gt, Le, Lt, MinLen, Predicate

from qrcflow.core.nested import flatten, nest, overlay
from qrcflow.core.types import Nested

MOST_QUBITS = 100
# For what never holds 2^q numbers. 2^±q is then still within the range of a double.
LONGEST_CHAIN = 1024

Item = TypeVar("Item")


def all_different(values: Sequence[Any]) -> bool:
    return all(value not in values[:index] for index, value in enumerate(values))


Count = Annotated[int, Ge(1)]
Natural = Annotated[int, Ge(0)]
SampleCount = Annotated[int, Ge(2)]
QubitCount = Annotated[int, Ge(1), Le(LONGEST_CHAIN)]
Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Probability = Annotated[float, Ge(0), Le(1)]
Rate = Annotated[float, Gt(0), Le(1)]
Fraction = Annotated[float, Gt(0), Lt(1)]
Seed = Annotated[int, Ge(0), Lt(2**63)]
Several = Annotated[Sequence[Item], MinLen(1)]
Distinct = Annotated[Sequence[Item], MinLen(1), Predicate(all_different)]


@dataclass(frozen=True)
class ModuleOf:
    """Marks a setting whose values are the files of a package, so a new file is a new choice."""

    folder: str
    helpers: tuple[str, ...] = ()  # files there that are no choice
    or_import_path: bool = False

    def names(self) -> list[str]:
        found = [module.name for module in pkgutil.iter_modules([self.folder])]
        return [name for name in found if name not in self.helpers]


@dataclass(frozen=True)
class Section:
    """The settings under the config key `KEY`. Classes that different jobs read may share a key."""

    KEY: ClassVar[str]

    def unused(self, settings: "Settings") -> dict[str, str]:
        """Fields without effect at these values, each with the dotted key that makes it so."""
        return {}

    @classmethod
    def under(cls, key: str, module: str) -> type[Self]:
        """The same fields under the config key `key`. Pickle finds the new class in `module`."""
        name = f"{cls.__name__}_{key}"
        section = type(name, (cls,), {"KEY": key, "__module__": module})
        setattr(sys.modules[module], name, section)
        return section

    @classmethod
    def dotted(cls, name: str) -> str:
        return f"{cls.KEY}.{name}" if cls.KEY else name


S = TypeVar("S", bound=Section)


def field_names(section: type[Section]) -> list[str]:
    return [name for name in section.__dataclass_fields__ if name != "KEY"]


def as_dotted(section: Section) -> dict[str, Any]:
    """The section's values by their dotted keys, with lists for tuples, as JSON would give them."""
    values = {section.dotted(name): getattr(section, name) for name in field_names(type(section))}
    return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}


@dataclass(frozen=True)
class Seeds(Section):
    KEY = ""

    seeds: Distinct[Seed] = (0, 1, 2, 3, 4, 5, 6, 7)
    """Each draws a reservoir, and an initial state where the system has a random one."""


class Settings:
    """All the settings of one result: `settings[Circuit].layers`.

    What `values` leaves out has its default. In a job, `values` is all that the planner declared,
    and `strict` makes reading any other section an error, since a change to it would go unseen.
    """

    def __init__(self, values: Nested | None = None, strict: bool = False) -> None:
        self.values, self._strict = values or {}, strict
        self._sections: dict[type[Section], Any] = {}

    def __getitem__(self, section: type[S]) -> S:
        if section not in self._sections:
            below = self.values.get(section.KEY, {}) if section.KEY else self.values
            given = {name: below[name] for name in field_names(section) if name in below}
            if self._strict and not given:
                raise LookupError(f"This job reads {section.__name__}, and does not declare it.")
            self._sections[section] = section(**given)
        return self._sections[section]

    @property
    def seeds(self) -> Sequence[int]:
        return self[Seeds].seeds

    @property
    def size(self) -> int:
        """The number of components, K, which a study sets for each cell."""
        return self.values["size"]

    @property
    def search(self) -> dict[str, list[Any]]:
        """Dotted key → the values that the tuner may try."""
        return {key: values for key, values in self.values.get("search", {}).items() if values}

    def at(self, point: Mapping[str, Any]) -> "Settings":
        """These settings with some dotted keys replaced."""
        return Settings(overlay(self.values, nest(point)), self._strict)

    def of(self, *sections: type[Section]) -> dict[str, Any]:
        """Every value of the sections, by its dotted key."""
        found: dict[str, Any] = {}
        for kind in sections:
            values = as_dotted(self[kind])
            # A section whose only value is an empty mapping would vanish in `flatten`.
            found |= flatten(values) or values
        return found

    def unused(self, *sections: type[Section]) -> dict[str, str]:
        """The sections' dotted keys that have no effect, each with the key that makes it so."""
        found = [(kind, self[kind].unused(self)) for kind in sections]
        return {kind.dotted(name): why for kind, names in found for name, why in names.items()}
