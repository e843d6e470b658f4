"""How the workflow and the logger reach each other. Snakemake loads them apart, in one process."""

from collections.abc import Callable
from dataclasses import dataclass

from snakemake_logger_plugin_qrcflow.outlook import Outlook


@dataclass
class Link:
    # From the workflow, unless it is a module or someone else's. The logger calls them.
    outlook: Callable[[], Outlook] | None = None
    unknown_target: Callable[[], str] = str  # the message for a target that no rule makes
    # From the logger: it shows the jobs' warnings, so they need not print them.
    is_short: bool = False


LINK = Link()
