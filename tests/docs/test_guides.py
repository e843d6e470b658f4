"""The guides whose examples stand alone are run as written."""

import re

import pytest

from harness import ROOT


@pytest.mark.parametrize(
    ("page", "index"), [("scikit-learn", 0), ("scikit-learn", 1), ("hardware", 0)]
)
def test_an_example_holds_its_own_assertion(page, index, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    code = re.findall(r"```python\n(.*?)```", text, re.DOTALL)[index]
    assert "\nassert " in code
    exec(code, {})
