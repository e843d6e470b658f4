"""A Snakemake logger that says what changed, how far the run is, and what it made.

Snakemake finds it by the name of this package, and profiles/default turns it on. It stays apart
from `qrcflow`, since every call of Snakemake in this environment imports it.
"""

from dataclasses import dataclass, field

from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

from snakemake_logger_plugin_qrcflow.handler import LogHandler

__all__ = ["LogHandler", "LogHandlerSettings"]


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    full: bool = field(
        default=False,
        metadata={"help": "Print all of Snakemake's output, which is also in .snakemake/log."},
    )
