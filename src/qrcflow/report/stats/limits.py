"""Which of a study's models stand for one that is too wide to build."""

from qrcflow.core.settings import Settings
from qrcflow.readouts import ReadoutChoice
from qrcflow.report.stats.study import Study
from qrcflow.reservoirs import Features, works_from_gram


def is_limit(study: Study, model: str) -> bool:
    return any(_is_limit(cell.settings) for cell in study.cells_where(model=model)[:1])


def _is_limit(settings: Settings) -> bool:
    kind = settings[Features].kind
    is_kernel = kind in ("gaussian_kernel", "polynomial_kernel") and works_from_gram(settings)
    return is_kernel or kind == "esn_limit" or settings[ReadoutChoice].kind == "local"
