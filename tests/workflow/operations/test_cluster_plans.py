"""What jobs ask of a cluster. .ci/slurm runs them on a real one."""

import re

import pytest
from operating import FEATURES, TINY

from harness import ROOT, Workdir
from planning import reading
from planning.plan import Plan
from planning.step import STARTUP_BYTES
from qrcflow.core.machine import describe_bytes

SLURM = ("--profile", ROOT / "profiles/slurm", "--dry-run")


def request(folder, qubits):
    config = {"circuit": {"qubits": qubits}}
    printed = folder.run(FEATURES, *SLURM, "--cores", "8", base=TINY, config=config)
    job = printed.partition("rule features:")[2]
    threads = re.search(r"threads: (\d+)", job)
    sizes = (int(re.search(rf"{name}=(\d+)", job)[1]) for name in ("mem_mb", "runtime"))
    return int(threads[1]) if threads else 1, *sizes


def test_requests_follow_the_size_past_this_machines_memory(tmp_path):
    folder = Workdir(tmp_path)
    small, huge = request(folder, 5), request(folder, 36)
    assert all(less < more for less, more in zip(small, huge, strict=True))
    config = {"circuit": {"qubits": 36}}
    assert "this machine has" in folder.run(FEATURES, "-n", base=TINY, config=config, ok=False)
    config["memory_limit_gb"] = 500
    refusal = folder.run(FEATURES, *SLURM, base=TINY, config=config, ok=False)
    assert "memory_limit_gb allows 500 GB" in refusal


@pytest.mark.slow
def test_a_dry_run_plans_a_hundred_variants(tmp_path):
    variants = {f"v{number}": {"circuit": {"coupling": number / 100}} for number in range(100)}
    targets = [f"results/{name}/tables/l96.md" for name in variants]
    printed = Workdir(tmp_path).run(*targets, *SLURM, base=TINY, config={"variants": variants})
    assert re.search(r"^total +800$", printed, re.MULTILINE)


def needs_row(qubits):
    cell = Plan(reading.load({})).variant("default").cell("l96", "qrc", qubits)
    jobs = [cell.features.needs(), cell.ridge.needs()]
    values = len(cell.settings.seeds) * cell.system.samples()[1] * 2**qubits
    sizes = [*(STARTUP_BYTES + job.bytes for job in jobs), 8 * values]
    minutes = f"{sum(job.seconds for job in jobs) / 60:,.1f}"
    cells = [str(qubits), str(jobs[0].threads), *map(describe_bytes, sizes), minutes]
    return f"| {' | '.join(cells)} |"


def test_the_docs_give_the_planned_needs():
    page = (ROOT / "docs/cluster.md").read_text(encoding="utf-8")
    table = "\n".join(map(needs_row, [5, 8, 11, *range(14, 31, 2)]))
    assert table in page, f"docs/cluster.md should hold:\n{table}"
