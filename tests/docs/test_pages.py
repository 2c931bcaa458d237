"""The manual is whole: its links lead somewhere, and it leaves out no page, command, option or public name."""

import re

import click
import pytest

import eqrun
from eqrun.cli import main
from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchor(heading):
    """As GitHub and the site both make it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def leads_somewhere(page, link):
    path, _, fragment = link.partition("#")
    target = page.parent / path if path else page
    if not target.exists():
        return False
    return not fragment or fragment in map(anchor, re.findall(r"^#{1,3} (.*)$", prose(target), re.MULTILINE))


def commands(group=main, prefix=""):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def flags(command):
    return {flag for option in command.params if isinstance(option, click.Option) for flag in option.opts}


def mentioned_flags(text):
    return set(re.findall(r"`(--?[a-z][a-z-]*)", text))


def test_every_link_and_anchor_leads_somewhere():
    links = [(page, link) for page in [ROOT / "README.md", *PAGES] for link in re.findall(r"\]\((.*?)\)", prose(page))]
    local = [(page, link) for page, link in links if not link.startswith("https://")]
    assert len(local) > 100
    assert [f"{page.name}: {link}" for page, link in local if not leads_somewhere(page, link)] == []


def test_every_page_is_in_the_navigation_once():
    listed = re.findall(r"^\| \[.*?\]\((.*?\.md)\)", prose(DOCS / "index.md"), re.MULTILINE)
    assert sorted(DOCS / page for page in ["index.md", *listed]) == PAGES


def test_every_command_and_option_is_in_the_reference():
    shared, *sections = prose(DOCS / "reference" / "commands.md").split("\n## Each command\n")
    own = dict(section.split("\n", 1) for section in sections[0].split("\n### ")[1:])
    assert sorted(own) == sorted(name for name, _ in commands())
    missing = {name: flags(command) - mentioned_flags(shared + own[name]) for name, command in commands()}
    assert {name: left for name, left in missing.items() if left} == {}


def test_the_manual_names_no_option_that_is_gone():
    known = flags(main).union({"--help"}, *(flags(command) for _, command in commands()))
    assert {page.name: gone for page in PAGES if (gone := mentioned_flags(prose(page)) - known)} == {}


@pytest.mark.parametrize("name", eqrun.__all__)
def test_every_public_name_is_in_the_reference(name):
    assert re.search(rf"`{name}\b", prose(DOCS / "reference" / "python.md"))
