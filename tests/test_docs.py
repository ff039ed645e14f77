"""Runs the manual.

A `python` block is run, or if it has a title, saved under that name. In a `console` block, each
command is run, and must print the lines below it; `cat` makes the file.
 Commands in `sh` blocks need more time or other
programs, so only their arguments are checked.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spacheck.cli.main import COMMANDS, build_parser
from spacheck.core.declarations import Declarations
from spacheck.core.market_files import market_from_json
from spacheck.properties.registry import PROPERTIES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(
        r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', page.read_text(), re.MULTILINE
    )


def squeezed(text):
    return " ".join(text.split())


@each_page
def test_the_examples_do_what_the_page_says(page, cli, write, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    for language, title, text in blocks(page):
        if title:
            write(title, text)
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        elif language == "json" and '"kind"' in text:
            assert market_from_json(json.loads(text)).size
        elif language == "sh":
            for line in re.findall(r"^spacheck .*", text.replace("\\\n", ""), re.MULTILINE):
                words = shlex.split(line, comments=True)[1:]
                assert build_parser(words[0]).parse_args(words).run
        elif language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, *shown = step.splitlines()
                program, *words = shlex.split(command, comments=True)
                if program == "cat":
                    write(words[0], "\n".join(shown))
                    continue
                done = cli(*words)
                assert done.status in (0, 1), done.err
                for line in shown:
                    assert squeezed(line) in squeezed(done.out), done.out


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("README.md", COMMANDS),
        ("docs/properties.md", PROPERTIES),
        ("docs/declarations.md", vars(Declarations()).keys() - {"derived_payments"}),
    ],
)
def test_nothing_is_left_out(page, names):
    assert [name for name in names if f"`{name}`" not in (ROOT / page).read_text()] == []


def test_the_readme_leads_to_every_page():
    assert [p.name for p in PAGES[1:] if f"docs/{p.name}" not in PAGES[0].read_text()] == []
