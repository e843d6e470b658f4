"""A model before its tuning: its reservoir, and the settings that it fixes or searches."""

from dataclasses import dataclass, replace
from typing import Any

from qrcflow import readouts, reservoirs
from qrcflow.core.nested import flatten, nest
from qrcflow.core.settings import Settings
from qrcflow.core.types import Nested, Point
from qrcflow.models.catalogue.spaces import (
    DELAYS,
    FIXED,
    READOUT,
    Space,
    design_space,
    searched_keys,
    usual_space,
)
from qrcflow.models.catalogue.traits import Traits
from qrcflow.readouts import ReadoutChoice, Target
from qrcflow.reservoirs import Qubits, custom

CUSTOM, MEASURED = "custom", "measured"  # a user's reservoir, and features from a file


@dataclass(frozen=True)
class Definition:
    name: str
    kind: Any  # `features.kind`, or the user's function or object
    space: Space  # what the model and the user fix or search
    is_tuned: bool = False  # if so, `space` is what the search chose, and nothing is added to it

    @classmethod
    def of_entry(cls, name: str, entry: Nested) -> "Definition":
        """From a checked entry of `models`."""
        fixed = {key: [v] for key, v in flatten(entry).items() if not key.startswith("search.")}
        space = fixed | {key: values for key, values in entry.get("search", {}).items() if values}
        return cls(name, space.pop("features.kind", [reservoirs.Features.kind])[0], {}).given(space)

    def given(self, space: Space) -> "Definition":
        """With more settings on top. The search itself chooses α, so `alphas` become its values."""
        if not self.learns:
            return self  # Another target would make it another model.
        alphas = space.get("readout.alphas", [None])[0]
        space = {key: values for key, values in space.items() if key != "readout.alphas"}
        chosen = {"readout.alpha": sorted(alphas, reverse=True)} if alphas else {}
        return replace(self, space=self.space | space | chosen)

    def at(self, point: Point) -> Settings:
        return Settings(nest(FIXED | {"features.kind": self.kind} | point))

    @property
    def learns(self) -> bool:
        """Persistence and the like do not look at the features, and have nothing to tune."""
        return any(readouts.module(each).SETTINGS for each in self._with_each_readout())

    def keys(self) -> set[str]:
        """Those that this model reads."""
        if not self.learns:
            return {"readout.kind", "readout.target"}
        each = [one.at({"inputs.history": 1}) for one in self._with_each_readout()]
        sections = [s for one in each for s in (*reservoirs.sections(one), *readouts.sections(one))]
        options = [key for key in self.space if key.startswith("features.options.")]
        keys = set(each[0].of(Target, *sections)) - {"features.kind"}
        if reservoirs.is_custom(each[0]):
            keys.update(options)
        has_qubits = Qubits in reservoirs.module(each[0]).SETTINGS or self.kind == "polynomial"
        return keys if has_qubits or "inputs.history" in self.space else keys - {"circuit.qubits"}

    def twin_warning(self) -> str | None:
        """If a model sets only what `FIXED` or the defaults set anyway, it is its plain kind."""
        if not self.space or self.name == self.kind or not self.learns:
            return None
        plain = Definition(self.kind, self.kind, {}).at({})
        usual = plain.of(Target, *reservoirs.sections(plain), *readouts.sections(plain))
        keys = self.keys() & self.space.keys()
        if keys & searched_keys(self.kind) or any(self.space[k] != [usual.get(k)] for k in keys):
            return None
        return (
            f"On your own data the model {self.name} is the same as {self.kind}, which has its "
            f"{', '.join(self.space)} already. The two differ only in a study."
        )

    def search(self, traits: Traits) -> Space:
        """All that the tuner may try on a series with these traits."""
        keys = self.keys()
        if self.is_tuned:
            return self.space
        own: Space = {"readout.window": [1], "readout.target": ["delta"], "readout.alpha": [1.0]}
        if self.learns:
            own = {k: v for k, v in (READOUT | self._usual(traits)).items() if k in keys}
        if self.kind == "identity" and all(
            each[ReadoutChoice].kind == "ridge" for each in self._with_each_readout()
        ):
            own.pop("inputs.symmetric", None)  # A linear model is symmetric already.
        asks_for_delays = self.space.keys() & {*DELAYS, "polynomial.delays"}
        if "inputs.history" in own and asks_for_delays and "inputs.history" not in self.space:
            left_out = {"inputs.history", "inputs.symmetric"}
            is_polynomial = self.kind == "polynomial"
            left_out |= {"circuit.qubits"} if is_polynomial else set()
            own = ({} if is_polynomial else DELAYS) | {k: own[k] for k in own if k not in left_out}
        return own | {key: values for key, values in self.space.items() if key in keys}

    def _usual(self, traits: Traits) -> Space:
        if reservoirs.is_users(self.kind):
            first = self.at({key: values[0] for key, values in self.space.items()})
            if custom.is_users_design(own := custom.configured(first, traits.inputs, 0)):
                return design_space(own, traits)
        return usual_space(self.kind, traits)

    def _with_each_readout(self) -> list[Settings]:
        kinds = self.space.get("readout.kind", [ReadoutChoice.kind])
        return [self.at({"readout.kind": kind}) for kind in kinds]
