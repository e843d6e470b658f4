"""The input paths that rules show are true."""

import re

from harness import ROOT, Workdir, copy_project

RULES = "".join(path.read_text() for path in sorted(ROOT.glob("workflow/rules/*.smk")))


def test_each_input_path_is_word_for_word_the_output_of_a_rule():
    outputs = "".join(re.findall(r"^    output:\n((?:        .*\n)+)", RULES, re.MULTILINE))
    calls = re.findall(r'\.input\(\s*"\w+",([^)]*)\)', RULES)
    shown = {path for call in calls for path in re.findall(r'"[^"]+"', call)}
    assert '"results/{variant}/features/{cell}.h5"' in shown
    assert [path for path in shown if path not in outputs] == []


def test_a_rule_that_hides_a_planned_input_stops_the_run(tmp_path):
    project = copy_project(tmp_path / "project")
    rules = project / "workflow/rules/features.smk"
    rules.write_text(rules.read_text().replace("/trajectory/", "/pod/"))
    target = "results/default/features/l96/4/qrc.h5"
    printed = Workdir(tmp_path / "work", project).run(target, "--dry-run", ok=False)
    assert "must show results/default/trajectory/l96/4.h5 in its input `series`" in printed
