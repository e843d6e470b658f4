"""The echo state network, with as many units as a reservoir with quantum memory has features."""

from dataclasses import dataclass
from typing import Literal

from qrcflow.core.settings import Section, Settings
from qrcflow.core.types import Array
from qrcflow.reservoirs import Cost, Qubits, dissipative, esn, ising, nisqrc

WIDTHS = {"ising": ising.width, "dissipative": dissipative.width, "nisqrc": nisqrc.width}


@dataclass(frozen=True)
class Matched(Section):
    KEY = "esn"

    match: Literal["ising", "dissipative", "nisqrc"] = "ising"
    """The kind `matched_esn` has a unit for each feature of this reservoir."""


SETTINGS = (
    esn.Esn,
    Matched,
    Qubits,
    ising.IsingReading,
    dissipative.DissipativeReading,
    nisqrc.Register,
)


def _units(settings: Settings, components: int) -> int:
    return settings[esn.Esn].units or WIDTHS[settings[Matched].match](settings, components)


def cost(settings: Settings, components: int) -> Cost:
    units = _units(settings, components)
    # That of the next larger ESN of 2^q units.
    larger = settings.at({"circuit.qubits": units.bit_length()})
    return esn.cost(larger, components)._replace(width=units)


def build(settings: Settings, train: Array, seed: int) -> esn.EchoStateNetwork:
    components = train.shape[1]
    return esn.EchoStateNetwork(_units(settings, components), components, settings[esn.Esn], seed)
