"""How Sphinx builds the manual's site for `make docs`. The pages themselves are plain Markdown."""

import re

project = "eqrun"
extensions = ["myst_parser"]
myst_heading_anchors = 3
smartquotes = False
highlight_language = "none"

html_theme = "furo"
html_title = "eqrun"
html_copy_source = False
html_show_copyright = False


def add_navigation(app, page, source):
    """Each section of index.md becomes a part of the sidebar, with the pages that its table lists."""
    if page != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = "\n".join(re.findall(r"^\| \[.*?\]\((.*?)\.md\)", section, re.MULTILINE))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def setup(app):
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_navigation)
