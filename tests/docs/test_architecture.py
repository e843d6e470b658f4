"""docs/architecture.md and the layout agree."""

import re

from harness import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")


def test_the_page_names_every_part_and_rule():
    package = [path for path in (ROOT / "src/qrcflow").glob("[a-z]*") if path.suffix != ".typed"]
    names = [f"`{path.name}/`" if path.is_dir() else f"`{path.stem}`" for path in package]
    names += [f"`workflow/{path.name}" for path in (ROOT / "workflow").glob("[a-z]*")]
    for rules in (ROOT / "workflow/rules").glob("*.smk"):
        if rules.stem not in ("data", "presentation"):
            names += re.findall(r"^rule (\w+):", rules.read_text(encoding="utf-8"), re.MULTILINE)
    assert [name for name in names if name not in PAGE] == []


def test_every_file_that_the_page_names_exists():
    folders = [ROOT / "src", ROOT / "workflow"]
    files = [path.as_posix() for folder in folders for path in folder.rglob("*")]
    files += [path.as_posix() for path in ROOT.iterdir()]
    named = re.findall(r"`([\w./]+(?:\.py|\.yaml|\.smk|/))`", PAGE)
    assert len(named) > 40
    assert [n for n in named if not any(f.endswith(f"/{n.rstrip('/')}") for f in files)] == []
