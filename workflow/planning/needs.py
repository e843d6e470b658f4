"""What each kind of job needs: settings that agree with each other, memory, time and threads.

The estimates are generous, and follow the sizes of the arrays that the job holds.
"""

from planning.job import Needs
from qrcflow import readouts, reservoirs
from qrcflow.core.settings import grid, overlay
from qrcflow.core.types import Settings
from qrcflow.errors import QrcflowError
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES, worth_reducing
from qrcflow.readouts.linear.factorization import BLOCK_ROWS
from qrcflow.readouts.linear.treatment import sees_only_inner_products
from qrcflow.tasks import systems

MOST_THREADS = 8
SECONDS_PER_FLOP = 1e-9


def require(holds: bool, key: str, value: object, allowed: str) -> None:
    if not holds:
        raise QrcflowError(f"Config key {key} is {value}; it must be {allowed}.")


def trajectory(settings: Settings) -> Needs:
    system, name = systems.load(settings), settings["system"]
    if system.gridded:
        threads = min(MOST_THREADS, len(settings["seeds"]))
        return Needs(*system.cost(settings), threads, f"Lower {name}.grid or {name}.snapshots.")
    section = settings[name]
    for part in () if section["stride"] else ("train", "test"):
        samples, steps = section[f"{part}_samples"], section[f"{part}_steps"]
        limit = f"at most {name}.{part}_steps ({steps}), unless {name}.stride is set"
        require(samples <= steps, f"{name}.{part}_samples", samples, limit)
    return Needs(*system.cost(settings), advice="Use fewer samples.")


def pod(settings: Settings) -> Needs:
    section = settings[settings["system"]]
    values = 3.0 * section["pod_snapshots"] * section["grid"] ** 2
    return Needs(64 * values, 10 * values * section["pod_snapshots"] * SECONDS_PER_FLOP)


def projection(settings: Settings) -> Needs:
    values = 3.0 * _samples(settings)[1] * settings[settings["system"]]["grid"] ** 2
    return Needs(32 * values, 1e-7 * values * len(settings["seeds"]))


def lyapunov(settings: Settings) -> Needs:
    name = settings["system"]
    require(not systems.load(settings).gridded, "system", name, "a flow, for the metric lyapunov")
    return Needs(seconds=2e-4 * settings["lyapunov"]["duration"] / settings[name]["dt"])


def features(settings: Settings) -> Needs:
    system, name, size = systems.load(settings), settings["system"], settings["size"]
    if system.gridded:
        most = min(settings[name]["pod_modes"], settings[name]["pod_snapshots"] - 1)
        limit = f"at most {name}.pod_modes and below {name}.pod_snapshots"
        require(size <= most, f"{name}.modes", size, limit)
    module = reservoirs.module(settings)
    if "circuit" in module.SETTINGS and (order := settings["circuit"]["order"]):
        require(max(order) < size, "circuit.order", order, f"components 0 to {size - 1}")
    cost, samples = module.cost(settings, size), _samples(settings)[1]
    seconds = cost.seconds_to_build + samples * (cost.seconds_per_sample + 2e-8 * cost.width)
    return Needs(
        cost.bytes + 32.0 * max(BLOCK_VALUES, cost.width) + 16.0 * samples * size,
        seconds * len(settings["seeds"]),
        min(MOST_THREADS, cost.threads),
        cost.advice,
    )


def readout(settings: Settings, reducible: bool = True, fewest_rows: int = 1) -> Needs:
    """Wide features are `reducible` to one coordinate per sample, unless more of them is needed."""
    window, (train, total) = settings["readout"]["window"], _samples(settings)
    limit = f"at most {train - fewest_rows}, with {train} training samples"
    require(train - window >= fewest_rows, "readout.window", window, limit)
    cost = reservoirs.module(settings).cost(settings, settings["size"])
    reducible = reducible and sees_only_inner_products(settings["readout"])
    reduced = reducible and worth_reducing(total, cost.width)
    width = total if reduced else cost.width
    columns = window * width
    block = min(train, max(BLOCK_ROWS, 4 * columns) + columns) * columns
    flops = 20 * train * columns * min(train, columns) + 4 * reduced * cost.width * total**2
    return Needs(
        32.0 * (total * width + BLOCK_VALUES + columns * settings["size"]) + 48.0 * block,
        SECONDS_PER_FLOP * flops * len(settings["seeds"]),
        advice=cost.advice or "Use fewer qubits or samples.",
    )


def diagnostics(settings: Settings) -> Needs:
    _require_target(settings)
    return readout(settings, fewest_rows=2)


def forecast(settings: Settings, reducible: bool = True) -> Needs:
    _require_target(settings)
    train, total = _samples(settings)
    skip, closed_loop = settings["forecast"]["skip"], settings["forecast"]["closed_loop"]
    require(skip < total - train, "forecast.skip", skip, f"below the {total - train} test samples")
    reducible = reducible and not closed_loop
    fit = readout(settings, reducible, 2 if settings["readout"]["alphas"] else 1)
    if reducible:
        return fit
    run = features(settings)
    return fit._replace(bytes=fit.bytes + run.bytes, seconds=fit.seconds + run.seconds)


def tuning(settings: Settings) -> Needs:
    """As much as the costliest candidate, for each try of the budget and the final fit."""
    kind = settings["readout"]["kind"]
    has_penalty = "readout" in readouts.module(settings).SETTINGS
    require(has_penalty, "readout.kind", kind, "a readout that is trained, where `search` is set")
    validating = {"readout": {"alphas": [settings["readout"]["alpha"]]}}
    trials = [
        forecast(overlay(settings, validating, trial), False) for trial in grid(settings["search"])
    ]
    seconds = max(trial.seconds for trial in trials) * (settings["tuning"]["budget"] + 1)
    return max(trials)._replace(seconds=seconds)


def _require_target(settings: Settings) -> None:
    target = settings["readout"]["target"]
    has_physics = systems.load(settings).gridded
    allowed = f"state or delta, since {settings['system']} has no linear core"
    require(target != "residual" or has_physics, "readout.target", target, allowed)


def _samples(settings: Settings) -> tuple[int, int]:
    name, (train, total) = settings["system"], systems.load(settings).samples(settings)
    require(train < total, f"{name}.train_snapshots", train, f"below {name}.snapshots ({total})")
    return train, total
