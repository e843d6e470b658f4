"""The project's own default settings, for tests that call the library directly."""

from planning.reading import load
from qrcflow.core.settings import nest, overlay

DEFAULTS = load({})


def settings(**dotted):
    """settings(readout__alpha=2) is the defaults with readout.alpha = 2."""
    return overlay(DEFAULTS, nest({key.replace("__", "."): v for key, v in dotted.items()}))
