"""The project's own default settings, for tests that call the library directly."""

from planning.reading import load
from qrcflow.core.nested import overlay
from qrcflow.core.settings import Settings

DEFAULTS = load({})


def settings(model=None, **dotted):
    """settings("esn", readout__alpha=2) is that model with readout.alpha = 2."""
    given = Settings(DEFAULTS).at({key.replace("__", "."): v for key, v in dotted.items()})
    return Settings(overlay(given.values, DEFAULTS["models"][model])) if model else given
