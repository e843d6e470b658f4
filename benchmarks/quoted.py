"""Fail if a result that the docs quote differs from the one that the workflow builds.

    python benchmarks/quoted.py            # build what is out of date, then compare
    python benchmarks/quoted.py --update   # rewrite the quotes and the pictures

A quote is the text under one heading of a built page, without its links and pictures:

    <!-- quote results/reproduction.md: Where the text differs from its own runs -->
    …
    <!-- end of quote -->
"""

import argparse
import difflib
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
QUOTE = re.compile(r"(<!-- quote (\S+): (.+?) -->\n).*?(<!-- end of quote -->)", re.DOTALL)
PICTURES = {
    "figures/verdict.png": "docs/images/verdict.png",
    "figures/realistic.png": "docs/images/realistic.png",
    "figures/learning.png": "docs/images/learning.png",
    "figures/scale.png": "docs/images/scale.png",
    "figures/published/swe_significance.png": "docs/images/swe_significance.png",
}


def section(page: str, heading: str) -> str:
    """From the heading to the next heading or picture."""
    found = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|^!\[|\Z)", page, re.DOTALL | re.M)
    if not found:
        sys.exit(f"The docs quote '{heading}', but the built page has no such heading.")
    return re.sub(r"\[(\w+)\]\(.*?\)", r"`\1`", found[1]).strip()


def requoted(text: str, folder: Path) -> str:
    """The text, with each quote as the pages in `folder` have it."""

    def fresh(quote: re.Match[str]) -> str:
        opening, path, heading, closing = quote.groups()
        page = (folder / path).read_text(encoding="utf-8")
        return f"{opening}\n{section(page, heading)}\n\n{closing}"

    return QUOTE.sub(fresh, text)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--directory", type=Path, default=ROOT, help="where the workflow runs")
    parser.add_argument("--cores", default="all")
    parser.add_argument("--update", action="store_true")
    arguments = parser.parse_args()
    folder = arguments.directory
    command = [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), "-d", str(folder)]
    command += ["--cores", arguments.cores, "verdict", "reproduction", *PICTURES]
    if subprocess.run(command, check=False).returncode:
        sys.exit("The build failed, so nothing was compared.")

    differences: list[str] = []
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        old = path.read_text(encoding="utf-8")
        new = requoted(old, folder)
        if arguments.update and new != old:
            path.write_text(new, encoding="utf-8")
        else:
            lines = old.splitlines(True), new.splitlines(True)
            differences += difflib.unified_diff(*lines, path.name, "built", n=0)
    if arguments.update:
        for built, shown in PICTURES.items():
            shutil.copyfile(folder / built, ROOT / shown)
    if differences:
        sys.exit(f"{''.join(differences)}\nThe docs are out of date. Run again with --update.")
    print("The docs agree with the build.")


if __name__ == "__main__":
    main()
