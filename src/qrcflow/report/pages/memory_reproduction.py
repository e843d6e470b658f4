"""Published results of reservoirs with quantum memory, beside ours."""

import math

from qrcflow.core.types import Row
from qrcflow.report.pages.judges import NOT_RUN
from qrcflow.report.stats.study import Study
from qrcflow.report.stats.summary import where
from qrcflow.report.tables.formats import markdown_text
from qrcflow.tasks.systems.equalisation import Equalisation

BENCHMARKS = "memory_published", "parity_published", "narma_published"
EQUALISATION = "equalisation_published"
TOLERANCE, STANDARD_ERRORS = 1e-5, 3
PUBLISHED_SYMBOLS, PUBLISHED_SEED = 10_000, 17462
# SNR in dB → the authors' error rate, for `nisqrc` with that seed.
PUBLISHED_ERROR_RATES = {0: 0.3027, 5: 0.1305, 10: 0.0282, 15: 0.0061, 20: 0.0021, 25: 0.0011}

BAUMANN = """## Memory, parity and NARMA-10

The published values are by M. Baumann, I. Fink, J. Wittmann, C. Linnhoff-Popien and J. Stein, *The
Organization of Environmental Coupling Shapes What Quantum Reservoirs Remember*, from
github.com/eybmits/qrc-dissipation-engineering (MIT): 8 of their 32 seeds, at q = 5.
"""
HU = f"""## Channel equalisation

The published error rates are by Hu and colleagues (arXiv 2312.16165), for `nisqrc` with seed \
{PUBLISHED_SEED}.
Our symbols and noise are other random draws, so the rates count as agreeing within
{STANDARD_ERRORS} binomial standard errors of their difference. The readout's penalty, α = 10⁻⁵, was
chosen because it gives these rates. With less of it, the errors at high SNR are fewer.
"""


def sections(reference: list[Row], studies: dict[str, Study]) -> str:
    ours = [row for name in BENCHMARKS if name in studies for row in studies[name].scores]
    parts = [BAUMANN, *_benchmarks(reference, ours), HU, *_equalisation(studies.get(EQUALISATION))]
    return "\n".join(parts)


def _benchmarks(reference: list[Row], ours: list[Row]) -> list[str]:
    rows, errors = [], []
    for published in reference:
        labels = {key: published[key] for key in ("metric", "model", "seed")}
        row = labels | {"published": f"{published['value']:.7g}", "ours": NOT_RUN, "difference": ""}
        for found in where(ours, size=published["size"], **labels)[:1]:
            errors.append(abs(found["value"] / published["value"] - 1))
            row |= {"ours": f"{found['value']:.7g}", "difference": f"{errors[-1]:.0e}"}
        rows.append(row)
    text = (
        f"We ran {len(errors)} of these {len(reference)} values, and "
        f"{sum(error <= TOLERANCE for error in errors)} match within {TOLERANCE:g}."
    )
    largest = f" The largest relative difference is {max(errors):.1e}." if errors else ""
    return [f"{text}{largest}\n", markdown_text(rows)]


def _equalisation(study: Study | None) -> list[str]:
    ours = {}  # SNR → the error rate, and the symbols that it counts
    if study:
        for cell in study.cells_where(model="nisqrc", size=6):
            own = cell.settings[Equalisation]
            for rate in study.values(**cell.labels, seed=PUBLISHED_SEED, metric="error_rate"):
                ours[own.snr] = rate, own.test_samples
    rows = []
    for snr, published in PUBLISHED_ERROR_RATES.items():
        row: Row = {"SNR in dB": snr, "published": f"{published:.4f}", "ours": NOT_RUN}
        row |= {"standard errors apart": "", "agrees": ""}
        if snr in ours:
            rate, symbols = ours[snr]
            apart = standard_errors_apart(rate, symbols, published)
            row |= {"ours": f"{rate:.4f}", "standard errors apart": f"{apart:.1f}"}
            row["agrees"] = "yes" if apart <= STANDARD_ERRORS else "no"
        rows.append(row)
    return [markdown_text(rows)]


def standard_errors_apart(ours: float, symbols: int, published: float) -> float:
    """The two-proportion z statistic, without its sign."""
    pooled = (ours * symbols + published * PUBLISHED_SYMBOLS) / (symbols + PUBLISHED_SYMBOLS)
    variance = pooled * (1 - pooled) * (1 / symbols + 1 / PUBLISHED_SYMBOLS)
    return abs(ours - published) / math.sqrt(variance)
