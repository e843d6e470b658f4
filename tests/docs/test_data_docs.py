import re

from harness import ROOT


def test_the_examples_of_the_library_page_run(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), {})
    assert "passes: beats both" in capsys.readouterr().out
