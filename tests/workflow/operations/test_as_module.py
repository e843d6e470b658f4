import shutil
import sys

import pytest
from operating import FEATURES, TINY, call

from harness import ROOT

SNAKEFILE = """
rule mine:
    input: "first/{features}", "second/{features}"
    default_target: True

module first:
    snakefile: {snakefile!r}
    config: {tiny}
    prefix: "first"

module second:
    snakefile: {snakefile!r}
    config: {tiny} | {{"circuit": {{"coupling": config["coupling"]}}}}
    prefix: "second"

use rule * from first exclude paper as first_*
use rule * from second exclude paper as second_*
"""


@pytest.mark.slow
def test_two_copies_run_under_prefixes_in_another_snakefile(tmp_path, clean_build):
    def build(coupling):
        options = ("--cores", "2", "--config", f"coupling={coupling}")
        output = call(sys.executable, "-m", "snakemake", *options, cwd=tmp_path)
        return output, [(tmp_path / top / FEATURES).read_bytes() for top in ("first", "second")]

    text = SNAKEFILE.format(snakefile=str(ROOT / "Snakefile"), tiny=TINY, features=FEATURES)
    (tmp_path / "Snakefile").write_text(text)
    (tmp_path / "config.yaml").write_text("a_key_of_the_host: 1")
    wanted = (clean_build.path / FEATURES).read_bytes()

    _, (first, second) = build(0.1)
    assert first == wanted != second
    assert "Nothing to be done" in build(0.1)[0]
    shutil.rmtree(tmp_path / ".snakemake")
    assert build(0.5)[1] == [wanted, wanted]
