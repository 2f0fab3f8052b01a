"""Hooks for MkDocs. The pages are written to be read in the repository, and these make a site of them.

The README becomes the first page, and the tutorial another. Each file outside docs/ that a page links to gets a page
too, so the site stands alone, and MkDocs can check every link.
"""

import json
import os
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
README, TUTORIAL = ROOT / "README.md", ROOT / "examples" / "tutorial.ipynb"
#: Pages from outside docs/, by their addresses in the site.
OWN_PAGES = {"index.md": README, "tutorial.md": TUTORIAL, "contributing.md": ROOT / "CONTRIBUTING.md"}
LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[)#])")


def address_of(path: Path) -> str:
    for address, source in OWN_PAGES.items():
        if path == source:
            return address
    if path.is_relative_to(DOCS) and path.suffix != ".py":
        return path.relative_to(DOCS).as_posix()
    # MkDocs would pass over a name that begins with a dot.
    return f"source/{path.relative_to(ROOT).as_posix().lstrip('.')}.md"


def text_of(path: Path) -> str:
    if path == TUTORIAL:
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(path.read_text())["cells"]]
        return "\n\n".join(text if kind == "markdown" else f"```python\n{text}\n```" for kind, text in cells)
    if path.suffix == ".md":
        return path.read_text()
    if path.is_file():
        return f"# {path.relative_to(ROOT)}\n\n````{path.suffix[1:]}\n{path.read_text()}````\n"
    # Of a folder, configs are shown, and other files only named.
    files = sorted(file for file in path.iterdir() if file.name != "__pycache__")
    entries = [f"#{text_of(file)}" if file.suffix == ".json" else f"- `{file.name}`\n" for file in files]
    return "\n".join([f"# {path.relative_to(ROOT)}\n", *entries])


def with_site_links(path: Path, linked: set[Path]) -> str:
    """A link that leads nowhere stays as it is, for MkDocs to report."""

    def relink(match: re.Match[str]) -> str:
        target = (path.parent / match[0]).resolve()
        if not target.exists():
            return match[0]
        linked.add(target)
        return os.path.relpath(address_of(target), os.path.dirname(address_of(path)) or ".")

    # A word after a code block's language is for the tests.
    return LINK.sub(relink, re.sub(r"^(```\w+) \S+$", r"\1", text_of(path), flags=re.MULTILINE))


def on_files(files: Any, config: Any) -> None:
    linked: set[Path] = set()
    for path in [*OWN_PAGES.values(), *DOCS.glob("*.md")]:
        if original := files.get_file_from_path(address_of(path)):
            files.remove(original)
        files.append(File.generated(config, address_of(path), content=with_site_links(path, linked)))
    for path in sorted(linked):
        if address_of(path).startswith("source/"):
            files.append(File.generated(config, address_of(path), content=text_of(path)))
