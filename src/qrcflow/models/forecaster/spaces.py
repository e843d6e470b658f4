from qrcflow.models.catalogue.definition import CUSTOM, Definition
from qrcflow.models.catalogue.spaces import Space
from qrcflow.models.forecaster.series_tuning import BUDGET, FEWEST_HELD, FEWEST_ROWS

__all__ = ["BUDGET", "CUSTOM", "FEWEST_HELD", "FEWEST_ROWS", "Definition", "Space"]
