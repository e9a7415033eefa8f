"""The pages of the manual, and their code blocks."""

import re
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    """Each block, after enough blank lines that errors give the page's line numbers. Titled blocks do not match."""
    whole = text(page)
    return [
        "\n" * whole.count("\n", 0, found.start(2)) + found[2]
        for found in FENCE.finditer(whole)
        if found[1] == language
    ]


def portal(folder):
    """The case of case-file.md as portal.toml, with its mesh."""
    shutil.copyfile(ROOT / "tests/data/meshes/clean_41.msh", folder / "portal.msh")
    case = folder / "portal.toml"
    case.write_text(blocks("case-file.md", "toml")[0], encoding="utf-8")
    return case
