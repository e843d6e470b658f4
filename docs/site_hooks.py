"""MkDocs hooks that let the same Markdown work in the repository and on the site.

The README becomes the home page, and each other file outside docs/ that a page links to becomes a
page under repository/. The reference page is filled from the docstrings.
"""

import os
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

import qrcflow

ROOT = Path(__file__).resolve().parents[1]
# A relative path in a Markdown link or an <img> tag, without its #anchor.
LINK = re.compile(r'(?:(?<=\]\()|(?<=src="))(?!\w+:)[^)"#\s]+')
DOCSTRINGS_MARK = "<!-- docstrings -->"
TYPE_AND_DEFAULT = re.compile(r"(?<=</code></b>)\s*\(<code>[^–]*\)\s*(?=–)")


def site_path(source: Path) -> str:
    if source == ROOT / "README.md":
        return "index.md"
    if source.is_relative_to(ROOT / "docs"):
        return source.relative_to(ROOT / "docs").as_posix()
    # MkDocs leaves out hidden folders such as .ci.
    name = "/".join(part.lstrip(".") for part in source.relative_to(ROOT).parts)
    return f"repository/{name.removesuffix('.md')}.md"


def linked_file(link: str, source: Path) -> Path | None:
    target = Path(os.path.normpath(source.parent / link))
    return target if target.is_file() and target.is_relative_to(ROOT) else None


def page_text(source: Path) -> str:
    text = source.read_text(encoding="utf-8")
    if source.suffix != ".md":
        return f"# {source.relative_to(ROOT)}\n\n````{source.suffix[1:]}\n{text}````\n"

    def on_site(link: re.Match[str]) -> str:
        target = linked_file(link[0], source)
        here = posixpath.dirname(site_path(source)) or "."
        # A broken link stays as it is, for MkDocs to report.
        return posixpath.relpath(site_path(target), here) if target else link[0]

    return LINK.sub(on_site, text)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    for page in pages:  # The list grows as links are found.
        if page.suffix == ".md":
            for link in LINK.findall(page.read_text(encoding="utf-8")):
                target = linked_file(link, page)
                if target and target not in pages and not target.is_relative_to(ROOT / "docs"):
                    pages.append(target)
        if not page.is_relative_to(ROOT / "docs"):
            unlisted = InclusionLevel.NOT_IN_NAV
            files.append(
                File.generated(config, site_path(page), content=page_text(page), inclusion=unlisted)
            )
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    if not page.file.abs_src_path:
        return markdown
    objects = [getattr(qrcflow, name) for name in qrcflow.__all__]
    entries = "\n\n".join(f"::: {each.__module__}.{each.__name__}" for each in objects)
    return page_text(Path(page.file.abs_src_path).resolve()).replace(DOCSTRINGS_MARK, entries)


def on_page_content(html: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Leave types to the signatures: of parameters listed together, all would get the first's."""
    return TYPE_AND_DEFAULT.sub(" ", html) if page.file.src_uri == "reference.md" else html
