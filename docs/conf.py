"""Builds the manual as a site: sphinx-build -W docs docs/_build"""

import re

from sphinx.application import Sphinx

from riskdash import __version__

project = "riskdash"
author = "the riskdash authors"
release = __version__

extensions = ["myst_parser"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
# Pygments has no lexer for CSV, and such a block is shown as plain text.
suppress_warnings = ["misc.highlighting_failure"]

html_theme = "furo"
html_title = f"riskdash {release}"
html_favicon = "../assets/icon.svg"
html_logo = "../assets/icon.svg"
html_show_copyright = False

# The section of index.md whose menu also takes every page in theory/.
THEORY_SECTION = "Theory"


def _toctree(section: str) -> str:
    """The menu for one section of index.md: the page in the first column of each row of its table."""
    caption, _, body = section.partition("\n")
    pages = re.findall(r"^\| \[[^]]+\]\(([\w/-]+)\.md\)", body, re.MULTILINE)
    if caption == THEORY_SECTION:
        pages.append("theory/*")
    return "\n".join(["```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", "", *pages, "```"])


def _add_menus(app: Sphinx, page: str, source: list[str]) -> None:
    """The menus are made here so that index.md stays plain Markdown, which reads well in the repository too."""
    if page == "index":
        _, *sections = source[0].split("\n## ")
        source[0] = "\n\n".join([source[0], *map(_toctree, sections)])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_menus)
