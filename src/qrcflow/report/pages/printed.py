"""Every result that the paper prints as a number or a count, and how to compute it again."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from qrcflow.core.types import Array, Row
from qrcflow.report.stats.contrasts import NotRunError, scores_at
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import where
from qrcflow.stats.paired import SIGNIFICANT


class Printed(NamedTuple):
    section: str
    quantity: str
    text: str
    compute: Callable[[dict[str, Study]], str]  # to the digits that the paper prints


# Table 1: N → κ of the QRC, κ of the ESN, and their ratio.
TABLE = {
    5: ("8.81 ± 0.49", "1.33e3 ± 2.4e2", "1.5e2"),
    6: ("4.77 ± 0.14", "3.05e3 ± 2.5e2", "6.4e2"),
    7: ("2.90 ± 0.07", "7.76e3 ± 4.6e2", "2.7e3"),
    8: ("2.06 ± 0.18", "1.44e4 ± 8.1e2", "7.0e3"),
    9: ("1.52 ± 0.04", "2.81e4 ± 1.1e3", "1.9e4"),
    10: ("1.28 ± 0.02", "6.11e4 ± 2.3e3", "4.8e4"),
    11: ("1.13 ± 0.01", "1.30e5 ± 2.8e3", "1.2e5"),
}
BLOCK_A = {5: "0.016", 6: "0.008", 7: "0.008", 8: "0.008"}
# Figure 3: the study, the metric and the QRC's rival.
FIVE_COMPARISONS = [
    ("block_a", "teacher_mse", "esn"),
    ("block_b", "lead1_mse", "physics"),
    ("block_b", "lead1_mse", "esn"),
    ("block_b", "rollout_mse", "physics"),
    ("block_b", "rollout_mse", "esn"),
]
L96 = "l96", "teacher_mse", "esn"
Studies = dict[str, Study]


def _scientific(value: float, decimals: int) -> str:
    return f"{value:.{decimals}e}".replace("e+0", "e").replace("e+", "e")


def _kappa(studies: Studies, model: str, size: int) -> Array:
    return scores_at(studies["conditioning"], "kappa", model, [{"size": size}])


def _qrc_kappa(size: int, studies: Studies) -> str:
    values = _kappa(studies, "qrc", size)
    return f"{values.mean():.2f} ± {values.std():.2f}"


def _esn_kappa(size: int, studies: Studies) -> str:
    values = _kappa(studies, "esn", size)
    return f"{_scientific(values.mean(), 2)} ± {_scientific(values.std(), 1)}"


def _ratio(size: int, studies: Studies) -> float:
    """The mean of the seeds' ratios. The ratio of the means would miss Table 1 at N = 9."""
    return float(np.mean(_kappa(studies, "esn", size) / _kappa(studies, "qrc", size)))


def _printed_ratio(size: int, decimals: int, studies: Studies) -> str:
    return _scientific(_ratio(size, studies), decimals)


def _tests(studies: Studies, study: str, metric: str, rival: str, **size: int) -> list[Row]:
    found = where(studies[study].comparisons, metric=metric, model="qrc", against=rival, **size)
    if not found:
        raise NotRunError
    return found


def _p(comparison: tuple[str, str, str], size: int, decimals: int, studies: Studies) -> str:
    return f"{_tests(studies, *comparison, size=size)[0]['p']:.{decimals}f}"


def _count(found: list[bool]) -> str:
    return f"{sum(found)} of {len(found)}"


def _qrc_wins(tests: list[Row]) -> str:
    return _count([test["p"] < SIGNIFICANT and test["majority"] == "qrc" for test in tests])


def _seeds_won(studies: Studies) -> str:
    (test,) = _tests(studies, *L96, size=5)
    return f"{test['wins']} of {test['wins'] + test['ties'] + test['losses']}"


def _is_significant(studies: Studies, comparison: tuple[str, str, str]) -> bool:
    """At the largest size, which is how "as K grows" is read."""
    return bool(max(_tests(studies, *comparison), key=lambda test: test["size"])["p"] < SIGNIFICANT)


def _rises(studies: Studies) -> bool:
    return bool(np.all(np.diff([_kappa(studies, "esn", size).mean() for size in TABLE]) > 0))


def _yes(value: bool) -> str:
    return "yes" if value else "no"


# fmt: off
PRINTED = [
    Printed("§7", "Lorenz-96: sizes with p ≤ 0.039", "5 of 7",
            lambda s: _count([round(test["p"], 3) <= 0.039 for test in _tests(s, *L96)])),
    Printed("§7", "Lorenz-96: p at N = 5", "0.008", partial(_p, L96, 5, 3)),
    Printed("§7", "Lorenz-96: seeds that the QRC wins at N = 5", "8 of 8", _seeds_won),
    Printed("§7", "Lorenz-96: p at N = 9", "0.64", partial(_p, L96, 9, 2)),
    Printed("§7", "Lorenz-96: significant QRC wins at N = 8 and 10", "2 of 2",
            lambda s: _qrc_wins(_tests(s, *L96, size=8) + _tests(s, *L96, size=10))),
    *(
        Printed("§7", f"Block A: p at K = {size}", text, partial(_p, FIVE_COMPARISONS[0], size, 3))
        for size, text in BLOCK_A.items()
    ),
    Printed("§7", "Block B: sizes where the QRC significantly improves the physics at lead 1",
            "4 of 4", lambda s: _qrc_wins(_tests(s, *FIVE_COMPARISONS[1]))),
    Printed("§7", "κ of the QRC at N = 5", "8.8", lambda s: f"{_kappa(s, 'qrc', 5).mean():.1f}"),
    Printed("§7", "κ of the QRC at N = 11", "1.13", lambda s: f"{_kappa(s, 'qrc', 11).mean():.2f}"),
    Printed("§7", "κ of the ESN at N = 11", "1.3e5",
            lambda s: _scientific(_kappa(s, "esn", 11).mean(), 1)),
    Printed("§7", "The ratio of κ at N = 11 exceeds 1e5", "yes",
            lambda s: _yes(_ratio(11, s) > 1e5)),
    Printed("Fig. 2", "κ of the ESN grows at every step", "yes", lambda s: _yes(_rises(s))),
    Printed("Fig. 2", "The ratio of κ at N = 10", "5e4", partial(_printed_ratio, 10, 0)),
    Printed("Fig. 3", "Shallow water: comparisons that are significant at the largest K", "4 of 5",
            lambda s: _count([_is_significant(s, each) for each in FIVE_COMPARISONS])),
    Printed("Fig. 3", "QRC against ESN over the rollout is significant at some K", "no",
            lambda s: _yes(any(t["p"] < SIGNIFICANT for t in _tests(s, *FIVE_COMPARISONS[4])))),
    *(
        printed
        for size, (qrc, esn, ratio) in TABLE.items()
        for printed in (
            Printed("Table 1", f"κ of the QRC at N = {size}", qrc, partial(_qrc_kappa, size)),
            Printed("Table 1", f"κ of the ESN at N = {size}", esn, partial(_esn_kappa, size)),
            Printed("Table 1", f"The ratio of κ at N = {size}", ratio,
                    partial(_printed_ratio, size, 1)),
        )
    ),
]
# fmt: on
