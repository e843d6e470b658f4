"""The whole config: the paper's settings, and the keys of users' data."""

from pathlib import Path

import yaml

import qrcflow
from planning.schema import (
    ANY_NUMBER,
    FLAG,
    NAME,
    POSITIVE,
    VARIANT,
    Schema,
    choice,
    either,
    listing,
    named,
    number,
    optional,
    section,
    whole,
)
from qrcflow.models.forecaster import spaces

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# Read as a file, since importing the readers would load pandas.
OPTIONS_FILE = Path(qrcflow.__file__).parent / "io" / "readers" / "options.schema.yaml"

FILE = {"type": "string", "minLength": 1, "description": "the path of a file"}
COLUMN = {"type": ["string", "number"], "description": "a column's name"}
FRACTION = number(exclusiveMinimum=0, exclusiveMaximum=1)
IMPORT_PATH = {
    "type": "string",
    "pattern": r"^(.+\.py|\w[\w.]*):\w[\w.]*$",
    "description": "module:name or file.py:name",
}
FOLDER_NAME = {
    "type": "string",
    "pattern": r"^(?!\.\.?$)[^/{}]+$",
    "description": "a name without '/' or braces",
}


def _searched(usual: list[object]) -> Schema:
    kinds = {bool: FLAG, int: whole(1), float: ANY_NUMBER}
    value = kinds.get(type(usual[0])) or choice(map(str, usual))
    return either(value, listing(value))


READING = {
    "path": FILE,
    "columns": optional(either(listing(COLUMN), COLUMN)),
    **yaml.load(OPTIONS_FILE.read_bytes(), LOADER),
}
FORECASTING = section(
    train=either(whole(2), FRACTION),
    horizon=whole(1, maximum=1e6),
    level=optional(FRACTION),
    models=listing(choice(spaces.MODELS)),
    model=optional(choice([*spaces.MODELS, spaces.CUSTOM])),
    budget=optional(whole(1)),
    settings=section(**{key: _searched(usual) for key, usual in spaces.KNOWN.items()}),
    modes=optional(whole(1, maximum=spaces.MOST_QUBITS)),
    features=optional(either(FILE, section(**READING) | {"description": "its path and options"})),
    reservoir=optional(IMPORT_PATH),
)
DATASET = section(**READING, **FORECASTING["properties"])
CONFIG = section(
    **VARIANT["properties"],
    variant=NAME,
    memory_limit_gb=optional(POSITIVE),
    variants=named(VARIANT),
    data=optional(FILE),
    dataset=DATASET,
    datasets=named(optional(DATASET | {"description": "a dataset"}))
    | {"propertyNames": FOLDER_NAME},
)
