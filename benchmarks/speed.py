"""Time qrcflow and its peers on the same work, check that they agree, and print the ratios.

    ./run pip install -e ".[benchmarks]"
    ./run python benchmarks/speed.py [PART ...]

Run it alone on the machine. Every contender has a process of its own.
"""

import os
import platform
from pathlib import Path

import kernels
import workflows
from measure import chosen_parts

PARTS = {
    "circuits": kernels.circuits,
    "solver": kernels.solver,
    "esn": kernels.esn,
    "conditioning": workflows.conditioning,
    "paper": workflows.paper,
    "samples": workflows.samples,
    "ridge": workflows.ridge,
    "capacity": kernels.capacity,
}
ON_REQUEST = {"large": workflows.large, "studies": workflows.studies}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main() -> None:
    known = PARTS | ON_REQUEST
    help_text = f"by default {', '.join(PARTS)}; also {', '.join(ON_REQUEST)}"
    parts = chosen_parts(__doc__, known, help_text) or list(PARTS)
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(
        "| work | ours | peak memory | against | its time | its peak | ratio | outputs differ by |"
    )
    print("|" + " --- |" * 8)
    for part in parts:
        for row in known[part]():
            print(row, flush=True)


if __name__ == "__main__":
    main()
