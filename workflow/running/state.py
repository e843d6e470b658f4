"""Where a run keeps its own files: inside .snakemake, so that deleting that starts afresh."""

from pathlib import Path

STATE = Path(".snakemake/qrcflow")
# Names the run that may write results. A job of an earlier run stops when it changes.
OWNER = STATE / "owner"
