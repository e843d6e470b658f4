"""What `compare` returns."""

import base64
import html
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qrcflow.comparison import methods, verdict
from qrcflow.comparison.contestants import YOURS
from qrcflow.comparison.standings import Standings
from qrcflow.core.checks import one_of
from qrcflow.core.types import Row
from qrcflow.errors import QrcflowError
from qrcflow.io import storage
from qrcflow.report.tables.formats import csv_text, latex_text, markdown_escape, markdown_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FILES = (
    "verdict.md",
    "scores.csv",
    "settings.json",
    "table.tex",
    "methods.md",
    "figure.pdf",
    "figure.png",
)
NOTEBOOK_DOTS_PER_INCH = 120


class Comparison:
    """How a reservoir fared against the classical models.

    In a notebook it shows as its verdict, a table and a figure.

    Examples
    --------
    >>> import numpy as np, qrcflow
    >>> found = qrcflow.compare(np.tanh, np.sin(np.arange(100.0)), seeds=1, budget=1)
    >>> list(found.scores)
    ['model', 'seed', 'metric', 'value']
    """

    def __init__(self, cases: Sequence[Standings], seeds: Sequence[int], budget: int) -> None:
        self._cases, self._seeds, self._budget = cases, seeds, budget

    @property
    def scores(self) -> "pd.DataFrame":
        """The columns `model`, `seed`, `metric` and `value`, after `task` if there are several.

        A model without randomness has only the first seed.
        """
        import pandas as pd

        return pd.DataFrame(self._score_rows())

    @property
    def verdict(self) -> str:
        """The outcome in plain sentences, one on each line."""
        blocks = []
        for standings in self._cases:
            blocks.append(f"{standings.about.title}. {verdict.setting(standings)}")
            blocks += [
                "\n- ".join(verdict.sentences(standings, name)) for name in standings.entrants
            ]
        return "\n\n".join(blocks)

    def beats(self, name: str, reservoir: str | None = None) -> bool | None:
        """True if the reservoir wins, False if it loses, and None if the test cannot tell.

        With several tasks it must win, or lose, on each.

        Parameters
        ----------
        name
            A rival, such as `blind`, `linear`, `esn`, `fourier` or `polynomial`; `classical` for
            the best of them; or another of your reservoirs.
        reservoir
            Which of yours, if you gave several.
        """
        names = list(self._cases[0].entrants)
        if reservoir not in names and (reservoir is not None or len(names) > 1):
            raise QrcflowError(f"`reservoir` must be one of {', '.join(names)}, not {reservoir!r}.")
        outcomes = {each.beats(reservoir or names[0], name) for each in self._cases}
        return outcomes.pop() if len(outcomes) == 1 else None

    def confusion(self, model: str = YOURS) -> "pd.DataFrame":
        """Of a classification: the test rows by true class and by predicted class (the columns).

        The counts are means over the seeds.
        """
        import pandas as pd

        standings = next((each for each in self._cases if each.about.classes), None)
        if standings is None:
            raise QrcflowError("Only a classification has a confusion matrix.")
        record = standings.records[one_of("model", model, standings.records)]
        return pd.DataFrame(record.confusion, standings.about.classes, standings.about.classes)

    def plot(self) -> "Figure":
        """Each model's error, and the reservoir's error over each rival's with its interval."""
        from qrcflow.comparison.figure import draw

        return draw(self._cases)

    def save(self, folder: str | Path) -> None:
        """Write verdict.md, scores.csv, settings.json, table.tex, methods.md and the figure."""
        from qrcflow.report.plots.style import save

        folder, everything = Path(folder).expanduser(), (self._cases, self._seeds, self._budget)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise QrcflowError(f"{folder}: cannot be made a folder: {error.strerror}.") from error
        # A user's search may hold objects, which are named and not stored.
        settings = json.dumps(methods.provenance(*everything), indent=1, default=repr)
        texts = {
            "verdict.md": self._markdown(),
            "scores.csv": csv_text(self._score_rows()),
            "settings.json": settings + "\n",
            "table.tex": "\n".join(latex_text(self._table(each)) for each in self._cases),
            "methods.md": methods.methods(*everything),
        }
        figure = self.plot()
        for name in FILES:
            if name in texts:
                storage.write_text(folder / name, texts[name])
            else:
                save(figure, folder / name)

    def __repr__(self) -> str:
        return self.verdict

    def _repr_html_(self) -> str:
        import pandas as pd

        parts, picture = [], io.BytesIO()
        for standings in self._cases:
            parts.append(f"<h4>{html.escape(standings.about.title)}</h4>")
            parts.append(f"<p>{html.escape(verdict.setting(standings))}</p>")
            for name in standings.entrants:
                answer, *others = map(html.escape, verdict.sentences(standings, name))
                parts.append(f"<p><b>{answer}</b></p><ul><li>{'</li><li>'.join(others)}</li></ul>")
            parts.append(pd.DataFrame(verdict.table(standings)).to_html(index=False))
        self.plot().savefig(picture, format="png", dpi=NOTEBOOK_DOTS_PER_INCH)
        encoded = base64.b64encode(picture.getvalue()).decode()
        parts.append(
            f'<img alt="The errors and their ratios" src="data:image/png;base64,{encoded}">'
        )
        # Or the notebook would take text between dollar signs for mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _table(self, standings: Standings) -> list[Row]:
        task = {"task": standings.about.title} if len(self._cases) > 1 else {}
        return [task | row for row in verdict.table(standings)]

    def _score_rows(self) -> list[Row]:
        return [
            ({"task": standings.about.name} if len(self._cases) > 1 else {})
            | {"model": name, "seed": seed, "metric": metric, "value": values[run]}
            for standings in self._cases
            for name, record in standings.records.items()
            for run, seed in enumerate(record.seeds)
            for metric, values in record.scores.items()
        ]

    def _markdown(self) -> str:
        parts = ["# Verdict\n"]
        for standings in self._cases:
            parts.append(f"## {markdown_escape(standings.about.title)}\n")
            parts.append(f"{markdown_escape(verdict.setting(standings))}\n")
            for name in standings.entrants:
                answer, *others = map(markdown_escape, verdict.sentences(standings, name))
                parts += [f"**{answer}**\n", "".join(f"- {line}\n" for line in others)]
            parts.append(markdown_text(verdict.table(standings)))
            for name in standings.entrants if standings.about.classes else ():
                parts.append(f"Confusion matrix of {markdown_escape(name)}:\n")
                parts.append(markdown_text(verdict.confusion_table(standings, name)))
        return "\n".join([*parts, "![The errors and their ratios](figure.png)\n"])
