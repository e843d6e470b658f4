"""What each kind of job needs: settings that agree with each other, memory, time and threads.

The estimates are generous, and follow the sizes of the arrays that the job holds.
"""

import math
from itertools import product

from planning.job import Needs
from qrcflow import readouts, reservoirs
from qrcflow.core.checks import require
from qrcflow.core.settings import Settings
from qrcflow.diagnostics.capacity import Search
from qrcflow.diagnostics.concentration import BISECTIONS, MOST_SAMPLES
from qrcflow.diagnostics.lyapunov import Lyapunov
from qrcflow.errors import QrcflowError
from qrcflow.models.gram_limits import require_inner_products
from qrcflow.models.rows import first_row
from qrcflow.models.scoring import Forecast
from qrcflow.models.tuning import Tuning
from qrcflow.readouts import Penalty, ReadoutChoice, Rows, Target
from qrcflow.readouts.linear.coordinates import BLOCK_VALUES, worth_reducing
from qrcflow.readouts.linear.factorization import BLOCK_ROWS
from qrcflow.readouts.linear.treatment import sees_only_inner_products
from qrcflow.reservoirs import Cost
from qrcflow.reservoirs.delays import Inputs
from qrcflow.reservoirs.span import BYTES_PER_PAIR, USUAL_SAMPLES
from qrcflow.tasks import systems
from qrcflow.tasks.dynamics import Map
from qrcflow.tasks.gridded import GriddedSystem, load_gridded
from qrcflow.tasks.observation import Observation

MOST_THREADS = 8
SECONDS_PER_FLOP = 1e-10
# The diagnostic takes whole SVDs, of several fits.
RIDGES_PER_DIAGNOSTIC = 4
# Of a larger grid, only the first and the last value of each key are looked at.
MOST_ESTIMATED_TRIALS = 500


def trajectory(settings: Settings) -> Needs:
    system = systems.load(settings)
    if isinstance(system, GriddedSystem):
        advice = f"Lower {system.name}.grid or {system.name}.snapshots."
        return Needs(*system.cost(), min(MOST_THREADS, len(settings.seeds)), advice)
    return Needs(*system.cost(), advice="Use fewer samples.")


def pod(settings: Settings) -> Needs:
    system = load_gridded(settings)
    fit, key = settings[system.pod_fit], system.shared_run_key
    snapshots = fit.pod_snapshots
    if fit.pod_source == "training":
        is_shared = key and settings.of(*system.sections())[key] is not None
        limit = "own_run, since each seed has its own run" + (f"; or set {key}" if key else "")
        require(bool(is_shared), fit.dotted("pod_source"), fit.pod_source, limit)
        snapshots = system.samples()[0]
    values = float(snapshots * system.field_values())
    return Needs(64 * values, 50 * values * snapshots * SECONDS_PER_FLOP)


def projection(settings: Settings) -> Needs:
    system = load_gridded(settings)
    values = float(_samples(settings)[1] * system.field_values())
    return Needs(32 * values, 1e-7 * values * len(settings.seeds))


def lyapunov(settings: Settings) -> Needs:
    system = systems.load(settings)
    require(isinstance(system, Map), "system", system.name, "a map or a flow, for `lyapunov`")
    assert isinstance(system, Map)
    return Needs(seconds=2e-4 * settings[Lyapunov].duration / system.dt)


def climate(settings: Settings) -> Needs:
    system = systems.load(settings)
    is_free = isinstance(system, Map) and not system.size_is_qubits
    require(is_free, "system", system.name, "a map or a flow, for the metrics of the climate")
    _require_closed_loop_possible(settings)
    fit, seconds = forecast(settings, reducible=False), 10 * features(settings).seconds
    return fit._replace(seconds=fit.seconds + seconds + 5 * system.cost()[1])


def features(settings: Settings) -> Needs:
    system = systems.load(settings)
    size = system.components()
    if isinstance(system, GriddedSystem):
        fit, name = settings[system.pod_fit], system.name
        limit = f"at most {name}.pod_modes and below {name}.pod_snapshots"
        most = min(fit.pod_modes, fit.pod_snapshots - 1)
        require(settings.size <= most, f"{name}.modes", settings.size, limit)
    cost, samples = _reservoir_cost(settings), _samples(settings)[1]
    seconds = cost.seconds_to_build + samples * (cost.seconds_per_sample + 2e-8 * cost.width)
    return Needs(
        cost.bytes + 32.0 * max(BLOCK_VALUES, cost.width) + 16.0 * samples * size,
        seconds * len(settings.seeds),
        min(MOST_THREADS, cost.threads),
        cost.advice,
    )


def readout(settings: Settings, reducible: bool = True, fewest_rows: int = 1) -> Needs:
    """Wide features are `reducible` to one coordinate per sample, unless more of them is needed."""
    require_inner_products(settings)
    window, (train, total) = settings[Rows].window, _samples(settings)
    limit = f"at most {train - fewest_rows}, with {train} training samples"
    require(train - window >= fewest_rows, "readout.window", window, limit)
    first = first_row(settings, systems.load(settings).washout)
    key = "readout.washout" if first == settings[Rows].washout else "inputs.delays"
    limit = f"lower: the first {first} of {train} training samples would be left out"
    require(train - 1 - first >= fewest_rows, key, "too large", limit)
    cost = _reservoir_cost(settings)
    is_ridge = settings[ReadoutChoice].kind == "ridge"
    reducible = reducible and is_ridge and sees_only_inner_products(settings)
    reduced = reducible and worth_reducing(total, cost.width)
    width = total if reduced else cost.width
    columns = window * width
    block = min(train, max(BLOCK_ROWS, 4 * columns) + columns) * columns
    flops = 20 * train * columns * min(train, columns)
    if reduced:
        flops += 4 * cost.width * total**2
    if extra_flops := getattr(readouts.module(settings), "extra_flops", None):
        flops += extra_flops(settings, train, systems.load(settings).components())
    return Needs(
        32.0 * (total * width + BLOCK_VALUES + columns * settings.size) + 48.0 * block,
        SECONDS_PER_FLOP * flops * len(settings.seeds),
        advice=cost.advice or "Use fewer qubits or samples.",
    )


def diagnostics(settings: Settings) -> Needs:
    _require_target(settings)
    fit = readout(settings, fewest_rows=3)
    return fit._replace(seconds=RIDGES_PER_DIAGNOSTIC * fit.seconds)


def forecast(settings: Settings, reducible: bool = True) -> Needs:
    _require_target(settings)
    if settings[Forecast].closed_loop:
        _require_closed_loop_possible(settings)
    (train, total), own = _samples(settings), settings[Forecast]
    limit = f"below the {total - train} test samples"
    require(own.skip < total - train, "forecast.skip", own.skip, limit)
    if settings[Target].target == "residual" and own.closed_loop:
        require(own.starts == 1, "forecast.starts", own.starts, "1 with a residual target")
    reducible = reducible and not own.closed_loop
    fit = readout(settings, reducible, 2 if settings[Penalty].alphas else 1)
    if reducible:
        return fit
    run = features(settings)
    return fit._replace(bytes=fit.bytes + run.bytes, seconds=fit.seconds + run.seconds)


def tuning(settings: Settings) -> Needs:
    """The memory of the costliest candidate; its time once, and the mean time for each trial."""
    search, trials = settings.search, []
    if math.prod(map(len, search.values())) > MOST_ESTIMATED_TRIALS:
        search = {
            key: [values[0], values[-1]] if values[1:] else values for key, values in search.items()
        }
    for values in product(*search.values()):
        trial = settings.at(dict(zip(search, values, strict=True)) | {"readout.alphas": [1.0]})
        is_trained = bool(readouts.module(trial).SETTINGS)
        allowed = "a readout that is trained, where `search` is set"
        require(is_trained, "readout.kind", trial[ReadoutChoice].kind, allowed)
        trials.append(forecast(trial, reducible=False))
    times = [trial.seconds for trial in trials]
    search_seconds = settings[Tuning].budget * sum(times) / len(times)
    return max(trials)._replace(seconds=search_seconds + max(times))


def capacity(settings: Settings) -> Needs:
    search = settings[Search]
    run = _decomposed_run(settings, search.max_delay + search.samples)
    tests = 1e-8 * search.samples * search.targets * search.max_degree * len(settings.seeds)
    return run._replace(bytes=run.bytes + search.bytes(0), seconds=run.seconds + tests)


def eigentasks(settings: Settings) -> Needs:
    return _decomposed_run(settings, systems.load(settings).training_rows())


def echo_state(settings: Settings) -> Needs:
    return _decomposed_run(settings, 3 * systems.load(settings).samples()[1])


def concentration(settings: Settings) -> Needs:
    cost = _reservoir_cost(settings)
    seconds = (1 + BISECTIONS) * MOST_SAMPLES * cost.seconds_per_sample * len(settings.seeds)
    return Needs(cost.bytes + 16.0 * MOST_SAMPLES * cost.width, seconds, 1, cost.advice)


def _reservoir_cost(settings: Settings) -> Cost:
    """A kernel states its cost for the usual number of training samples, which is its width."""
    components, steps = systems.load(settings).components(), settings[Inputs].steps or 1
    divisor = f"a divisor of {components}, the number of variables that are observed"
    require(not components % steps, "inputs.steps", steps, divisor)
    cost = reservoirs.cost(settings, components)
    if not reservoirs.works_from_gram(settings):
        return cost
    train = _samples(settings)[0]
    return cost._replace(
        width=train if cost.width == USUAL_SAMPLES else min(cost.width, train),
        bytes=cost.bytes + BYTES_PER_PAIR * train**2,
        seconds_per_sample=cost.seconds_per_sample * train / USUAL_SAMPLES,
    )


def _decomposed_run(settings: Settings, rows: int) -> Needs:
    """Running the reservoir for so many rows, and an SVD of all their features."""
    cost = _reservoir_cost(settings)
    per_row = cost.seconds_per_sample + 50 * cost.width**2 * SECONDS_PER_FLOP
    seconds = (cost.seconds_to_build + rows * per_row) * len(settings.seeds)
    return Needs(cost.bytes + 48.0 * (rows + cost.width) * cost.width, seconds, 1, cost.advice)


def _require_closed_loop_possible(settings: Settings) -> None:
    if settings[reservoirs.Features].kind == "counts":
        raise QrcflowError(
            "A model of counts cannot run a closed loop, whose circuits depend on its predictions. "
            "Use teacher-forced metrics, and set forecast.closed_loop to false in the study."
        )


def _require_target(settings: Settings) -> None:
    target, system = settings[Target].target, systems.load(settings)
    why = f"state, since {system.name} feeds no target back"
    require(target == "state" or not system.size_is_qubits, "readout.target", target, why)
    allowed = f"state or delta, since {system.name} has no linear core"
    require(
        target != "residual" or isinstance(system, GriddedSystem), "readout.target", target, allowed
    )
    is_whole = settings[Observation] == Observation()
    allowed = "state or delta with `observation`, since the linear core reads the whole clean field"
    require(target != "residual" or is_whole, "readout.target", target, allowed)


def _samples(settings: Settings) -> tuple[int, int]:
    system = systems.load(settings)
    name, (train, total) = system.name, system.samples()
    require(train < total, f"{name}.train_snapshots", train, f"below {name}.snapshots ({total})")
    return train, total
