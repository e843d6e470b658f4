"""The contests of the realistic studies: each quantum reservoir against the best rival."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from qrcflow.core.settings import Settings
from qrcflow.core.types import Row
from qrcflow.models.strategy import Tuning
from qrcflow.report.stats.cautions import marks
from qrcflow.report.stats.contrasts import NotRunError, contrast, points_of
from qrcflow.report.stats.study import Study
from qrcflow.report.tables.numbers import setting
from qrcflow.simulators.measurement import Shots
from qrcflow.stats.rule import Duel
from qrcflow.tasks import systems
from qrcflow.tasks.observation import Observation

CIRCUIT, SAMPLED_CIRCUIT = "qrc_realistic", "qrc_shots_realistic"
ISING, SAMPLED_ISING = "ising_realistic", "ising_shots_realistic"
# Every other model of a study is set against the best of these.
RIVALS = {
    "esn_realistic": "ESN",
    "fourier_realistic": "Fourier",
    "polynomial_realistic": "polynomial",
    "linear_realistic": "linear",
}
ONE_STEP, CLOSED_LOOP = "one step ahead", "in closed loop"
METRIC_OF = {ONE_STEP: "nmse", CLOSED_LOOP: "loop_nmse"}
OUTCOMES = {-1: "wins", 0: "ties", 1: "loses"}


class Contest(NamedTuple):
    system: str  # with the variables that are seen, and whatever else a user sweeps
    job: str  # what all models were tuned for, and are judged by
    model: str
    rival: str
    test: Duel
    settings: Settings  # the model's
    study: Study
    point: Row

    @property
    def snr(self) -> float | None:
        return self.settings[Observation].snr

    @property
    def samples(self) -> int:
        return systems.load(self.settings).samples()[0]

    @property
    def marks(self) -> str:
        """Of the study's checks on the two models."""
        metric, pair = METRIC_OF[self.job], (self.model, self.rival)
        found = (self.study.cautions_at(metric, model=model, **self.point) for model in pair)
        return marks([caution for cautions in found for caution in cautions])

    @property
    def contestant(self) -> str:
        base = self.model.removesuffix("_realistic").removesuffix("_shots")
        words = {"qrc": "circuit", "ising": "Ising network"}.get(base, base)
        shots = self.settings[Shots].shots
        return f"{words}, {shots:,} shots" if shots else words


def family(studies: Iterable[Study], name: str) -> list[Contest]:
    """Those of all studies whose names start with `name` and an underscore."""
    own = [study for study in studies if study.name.startswith(f"{name}_")]
    return [found for study in own for found in _contests(study)]


def noise_label(snr: float | None) -> str:
    return "no noise" if snr is None else f"{snr:g} dB"


def _contests(study: Study) -> Iterator[Contest]:
    models = [model for model in study.distinct("model") if model not in RIVALS]
    for point in points_of(study):
        for model in models:
            # A score of the system itself has no cell, and a user may have dropped a metric.
            with suppress(NotRunError, IndexError):
                settings = study.cells_where(model=model, **point)[0].settings
                tuning = settings[Tuning]
                has_loops = tuning.strategy == "descent" and tuning.horizon != 1
                job = CLOSED_LOOP if has_loops else ONE_STEP
                test, (rival,), *_ = contrast(study, METRIC_OF[job], model, [*RIVALS], [point])
                system = _system(study, point, settings)
                yield Contest(system, job, model, rival, test, settings, study, point)


def _system(study: Study, point: Row, settings: Settings) -> str:
    title = replace(settings[Observation], snr=None).title(systems.load(settings).title)
    own = "snr", "horizon", "train_samples" if study.name.startswith("learning_") else ""
    others = [key for key in point if key not in own and len(study.distinct(key)) > 1]
    return ", ".join([title, *(f"{key} = {setting(point[key])}" for key in others)])
