"""Every config key and its allowed values, as JSON Schema. The defaults are in config.yaml."""

import pkgutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import qrcflow
from qrcflow.models.metrics import METRICS
from qrcflow.simulators.ansatz import ENCODINGS, ENTANGLERS
from qrcflow.simulators.quantum_reservoir import BACKENDS, MOST_QUBITS

Schema = dict[str, Any]


def number(kind: str = "number", **limits: float) -> Schema:
    words = {"minimum": "at least", "exclusiveMinimum": "above"}
    words |= {"maximum": "at most", "exclusiveMaximum": "below"}
    bounds = " and ".join(f"{words[key]} {limit:g}" for key, limit in limits.items())
    noun = "a whole number" if kind == "integer" else "a number"
    return {"type": kind, **limits, "description": f"{noun}, {bounds}" if bounds else noun}


def whole(minimum: int, **limits: float) -> Schema:
    return number("integer", minimum=minimum, **limits)


def choice(options: Iterable[str]) -> Schema:
    options = list(options)
    return {"type": "string", "enum": options, "description": f"one of {', '.join(options)}"}


def module_of(package: str) -> Schema:
    """A new file in such a package is a new choice."""
    folder = Path(qrcflow.__file__).parent / package
    return choice(module.name for module in pkgutil.iter_modules([str(folder)]))


def listing(item: Schema, distinct: bool = True) -> Schema:
    words = f"a non-empty list of {'different ' * distinct}values, each {item['description']}"
    return {"type": "array", "items": item, "minItems": 1, "uniqueItems": distinct} | {
        "description": words
    }


def optional(schema: Schema) -> Schema:
    return either(schema, {"type": "null", "description": "null"})


def either(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas), "description": ", or ".join(s["description"] for s in schemas)}


def section(**keys: Schema) -> Schema:
    return {"type": "object", "properties": keys}


def named(entry: Schema) -> Schema:
    """A mapping whose keys the user chooses."""
    return {"type": "object", "propertyNames": NAME, "additionalProperties": entry}


def leaves(schema: Schema, prefix: str = "") -> dict[str, Schema]:
    found: dict[str, Schema] = {}
    for key, below in schema["properties"].items():
        nested = "properties" in below
        found.update(leaves(below, f"{prefix}{key}.") if nested else {f"{prefix}{key}": below})
    return found


ANY_NUMBER, POSITIVE, NOT_NEGATIVE = number(), number(exclusiveMinimum=0), number(minimum=0)
CHANCE, SHARE = number(minimum=0, maximum=1), number(exclusiveMinimum=0, maximum=1)
FLAG = {"type": "boolean", "description": "true or false"}
SIGN = {"type": "integer", "enum": [-1, 1], "description": "-1 or 1"}
SEED = whole(0, exclusiveMaximum=2**63)
NAME = {
    "type": "string",
    "pattern": r"^\w[\w.-]*$",
    "description": "a name of letters, digits, '_', '-' and '.'",
}
SAMPLING = {
    "dt": POSITIVE,
    "spinup": whole(0),
    "stride": whole(1),
    "train_samples": whole(2),
    "test_samples": whole(1),
    "perturbation": NOT_NEGATIVE,
}

SETTINGS = section(
    seeds=listing(SEED),
    features=section(kind=module_of("reservoirs")),
    circuit=section(
        layers=whole(1),
        coupling=ANY_NUMBER,
        ring=FLAG,
        backend=choice(BACKENDS),
        qubits=optional(whole(1, maximum=MOST_QUBITS)),
        order=optional(listing(whole(0), distinct=False)),
        encoding=choice(ENCODINGS),
        entangler=choice(ENTANGLERS),
        scaling=choice(["per_state", "global"]),
        span=POSITIVE,
        margin=NOT_NEGATIVE,
    ),
    measurement=section(
        observables=choice(["probabilities", "z", "zz"]),
        shots=optional(whole(1, maximum=1e15)),
        leak=SHARE,
    ),
    noise=section(depolarizing=CHANCE, damping=CHANCE, readout_error=CHANCE),
    esn=section(
        spectral_radius=NOT_NEGATIVE,
        input_scale=POSITIVE,
        leak=SHARE,
        density=SHARE,
        bias=NOT_NEGATIVE,
        connections=optional(whole(2)),
        connections_above=whole(0),
    ),
    fourier=section(length_scale=POSITIVE),
    polynomial=section(degree=whole(1, maximum=10), delays=whole(1, maximum=1000)),
    readout=section(
        window=whole(1),
        alpha=POSITIVE,
        kind=module_of("readouts"),
        target=choice(["state", "delta", "residual"]),
        alphas=optional(listing(POSITIVE)),
        validation=number(exclusiveMinimum=0, exclusiveMaximum=1),
        intercept=FLAG,
        scaling=choice(["none", "equal_norm", "standard"]),
        directions=optional(whole(1)),
        shuffle=FLAG,
    ),
    mlp=section(iterations=whole(1), decay=NOT_NEGATIVE),
    forecast=section(closed_loop=FLAG, skip=whole(0)),
    tuning=section(budget=whole(1)),
    system=module_of("tasks/systems"),
    l96=section(
        sizes=listing(whole(4, maximum=MOST_QUBITS)),
        forcing=ANY_NUMBER,
        train_steps=whole(2),
        test_steps=whole(1),
        **SAMPLING | {"stride": optional(whole(1))},
    ),
    lorenz63=section(sigma=ANY_NUMBER, rho=ANY_NUMBER, beta=ANY_NUMBER, **SAMPLING),
    rossler=section(a=ANY_NUMBER, b=ANY_NUMBER, c=ANY_NUMBER, **SAMPLING),
    lyapunov=section(duration=POSITIVE),
    swe=section(
        grid=whole(4),
        modes=listing(whole(1, maximum=MOST_QUBITS)),
        correction=choice(["additive", "truncated"]),
        mode_signs=optional(listing(SIGN, distinct=False) | {"minItems": 0}),
        snapshots=whole(3),
        train_snapshots=whole(2),
        pod_seed=SEED,
        pod_snapshots=whole(2),
        pod_modes=whole(1),
        length=POSITIVE,
        depth=POSITIVE,
        amplitude=POSITIVE,
        gravity=POSITIVE,
        coriolis=POSITIVE,
        viscosity=NOT_NEGATIVE,
        cfl=POSITIVE,
        interval=POSITIVE,
    ),
)

# Dotted key → the values to try. A null takes an inherited key out again.
GRID = {
    "type": "object",
    "properties": {
        key: optional(listing(leaf))
        for key, leaf in leaves(SETTINGS).items()
        if key not in ("seeds", "system", "l96.sizes", "swe.modes")
    },
}
OVERRIDES = section(**SETTINGS["properties"], search=GRID)
STUDY = section(
    task=NAME,
    sizes=optional(listing(whole(1, maximum=MOST_QUBITS))),
    models=listing(NAME),
    metrics=listing(choice(METRICS)),
    set=OVERRIDES,
    sweep=GRID,
    compare=named(optional(listing(NAME))),
    plot=module_of("report/plots/studies"),
)
VARIANT = section(
    **OVERRIDES["properties"],
    tasks=named(OVERRIDES),
    models=named(OVERRIDES),
    studies=named(optional(STUDY | {"description": "a study"})),
)
