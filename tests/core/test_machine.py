"""The memory guard, on made-up control groups and under real limits in a child process."""

import subprocess
import sys

import numpy as np
import pytest

from qrcflow import QrcflowError
from qrcflow.core import machine

GB = 10**9
V1, V1_NONE = "memory.limit_in_bytes", 2**63 - 4096


@pytest.fixture
def mount(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "PROCESS", tmp_path / "proc")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)

    def write(groups, files):
        status = "Name:\tpython\nVmRSS:\t 900000 kB\nRssAnon:\t  250000 kB\n"
        for name, text in (files | {"proc/cgroup": groups, "proc/status": status}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


LAYOUTS = {
    "v2 container": ("0::/", {"memory.max": GB}),
    "v2 job above its step": (
        "0::/slurm/job/step",
        {
            "slurm/memory.max": 2 * GB,
            "slurm/job/memory.max": GB,
            "slurm/job/step/memory.max": "max",
        },
    ),
    "v2 beside a smaller job": ("0::/a:b", {"a:b/memory.max": GB, "other/memory.max": 1}),
    "v1 job above its step": (
        "5:cpu:/other\n4:memory:/job/step\n0::/",
        {f"memory/job/{V1}": GB, f"memory/job/step/{V1}": V1_NONE, f"memory/other/{V1}": 1},
    ),
    "v1 container": ("4:hugetlb,memory:/docker/abc", {f"memory/{V1}": GB}),
    "v1 group in a container": (
        "4:memory:/docker/abc/inner",
        {f"memory/{V1}": 2 * GB, f"memory/inner/{V1}": GB},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_lowest_limit_of_a_control_group_holds_less_what_is_used(mount, layout):
    mount(*LAYOUTS[layout])
    assert machine.memory_bytes() == GB
    machine.require_memory(0.7 * GB, "This")
    with pytest.raises(QrcflowError, match="container may use 1 GB, and 256 MB are in use"):
        machine.require_memory(0.8 * GB, "This")


def test_without_a_limit_the_machine_is_named(mount):
    mount("4:memory:/\n0::/", {f"memory/{V1}": V1_NONE, "memory.max": "max"})
    with pytest.raises(QrcflowError, match="This would need 1 PB of memory; this machine has"):
        machine.require_memory(1e15, "This")


def test_work_that_outgrows_its_estimate_gets_a_plain_message():
    with (
        pytest.raises(QrcflowError, match="This would need more memory than is free"),
        machine.within_memory(0, "This"),
    ):
        np.empty(2**58)


UNDER_A_LIMIT = """
import resource, sys
import numpy as np
from qrcflow import QrcflowError, QuantumReservoir
from qrcflow.core.machine import require_memory

resource.setrlimit(getattr(resource, sys.argv[1]), (4 * 10**9, 4 * 10**9))

def twice():
    for _ in range(2):
        require_memory(2e9, "An array")
        yield np.empty(2 * 10**9, "u1")

for attempt in [
    lambda: QuantumReservoir(26, backend="numba"),
    lambda: QuantumReservoir(20).probabilities(np.ones((600, 20))),
    lambda: list(twice()),
]:
    try:
        attempt()
    except QrcflowError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="macOS does not enforce these limits")
@pytest.mark.parametrize(("kind", "flag"), [("RLIMIT_AS", "-v"), ("RLIMIT_DATA", "-d")])
def test_limits_of_the_process_are_honoured(kind, flag):
    command = [sys.executable, "-c", UNDER_A_LIMIT, kind]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [f"`ulimit {flag}` allows 4 GB" in line for line in lines] == [True] * 3
    assert lines[-1].endswith("are in use.")
