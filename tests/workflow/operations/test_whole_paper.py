"""What needs a build of every figure and table: that it repeats exactly, and its report."""

import base64
import json
import re

import pytest
from operating import call, contents, differences

from harness import Workdir

pytestmark = pytest.mark.slow

# From 16 qubits on, a circuit is simulated by several threads.
CONFIG = {
    "l96": {"sizes": [4]},
    "variants": {"wide": {"circuit": {"qubits": 16}, "seeds": [0], "l96": {"train_samples": 10}}},
}
TARGETS = [
    "paper",
    "figures/conditioning.png",
    "figures/conditioning.svg",
    "results/wide/ridge/l96/4/qrc.h5",
]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = Workdir(tmp_path_factory.mktemp("paper"))
    assert "threads: 2" in folder.run(
        *TARGETS, "--cores", "2", "--logger-qrcflow-full", config=CONFIG
    )
    return folder


def report(folder, config):
    folder.run("--report", "report.html", config=config)
    return (folder.path / "report.html").read_text(encoding="utf-8")


def variable(page, name):
    return json.JSONDecoder().raw_decode(page.partition(f"\n    var {name} = ")[2])[0]


def test_one_core_gives_the_same_bytes_as_two(paper, tmp_path):
    """In a Python of its own, whose sets are in another order."""
    call(*Workdir(tmp_path).command(*TARGETS, "--cores", "1", config=CONFIG))
    assert differences(contents(tmp_path), contents(paper.path)) == []


def test_the_report_holds_every_figure_and_table_with_settings_and_times(paper):
    page = report(paper, CONFIG)
    results, overview = variable(page, "results"), variable(page, "workflow_desc")
    shown = {
        name: content
        for name, content in contents(paper.path).items()
        if name.endswith(".pdf") or "/tables/" in name
    }
    assert len(shown) == 6 + 4 * 3
    for name, content in shown.items():
        assert base64.b64decode(results[name]["data_uri"].partition("base64,")[2]) == content
        assert len(results[name]["caption"].split()) > 8
    assert overview.count('src="data:image/png;base64,') == 6
    assert "<iframe" not in overview
    kappa = shown["results/default/tables/conditioning.md"].decode().split(" | ")[-3]
    assert f"<td>{kappa}</td>" in overview
    assert "<td>l96.sizes</td><td>[4]</td>" in overview
    assert "<td>circuit.coupling</td><td>0.5</td>" in overview
    assert re.search(r"<td>trajectory</td><td>3</td>\s*<td>\d+\.\d</td>", overview)
    assert "Out of date" not in overview
    assert not re.search(r"<(script|link|img)[^>]* (src|href)=.?(https?:)?//", page)


def test_the_report_names_results_that_other_settings_made(paper):
    page = report(paper, CONFIG | {"swe": {"correction": "truncated"}})
    warning = variable(page, "workflow_desc").partition("Out of date")[2].partition("Figures")[0]
    assert "tables/block_b.md" in warning
    assert "tables/l96.md" not in warning
