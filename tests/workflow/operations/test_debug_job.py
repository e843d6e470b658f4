"""One job, alone in a debugger."""

import sys

from operating import FEATURES, TINY, call, contents

from harness import ROOT

SCRIPT = ROOT / "workflow/debug_job.py"


def options(folder):
    return folder.command(base=TINY)[-4:]


def test_a_breakpoint_stops_the_job_which_then_makes_what_the_workflow_makes(built):
    before = contents(built.path)
    (built.path / "results/default/trajectory/l96/4.h5").unlink()
    typed = "import scripts.features\ntbreak scripts.features.main\nc\np job.inputs\nc\nq\n"
    printed = call(sys.executable, "-m", "pdb", SCRIPT, FEATURES, *options(built), input=typed)
    assert "{'series': [PosixPath('results/default/trajectory/l96/4.h5')]}" in printed
    assert (built.path / "debug" / FEATURES).read_bytes() == before[FEATURES]
    assert contents(built.path) == before


def test_a_target_of_many_jobs_is_refused(built):
    printed = call(sys.executable, SCRIPT, "paper", *options(built), ok=False)
    assert printed.startswith("Error: paper is not a file of one job.")
