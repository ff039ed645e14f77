"""Runs the manual.

A `python` block is run, and a block with a title is saved under that name. In a `console` block,
each command is run. It must print the lines below it, and exit with 0 unless it says `# exits N`;
`cat` makes the file. A `text` block quotes more of the last command's output. Commands in `sh`
blocks need more time or other programs, so only their arguments are checked.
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
from tests import reference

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
    done = None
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
        elif language == "text":
            assert squeezed(text) in squeezed(done.out), done.out
        elif language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, *shown = step.splitlines()
                program, *words = shlex.split(command, comments=True)
                if program == "cat":
                    write(words[0], "\n".join(shown))
                    continue
                done = cli(*words)
                status = int(command.partition("# exits ")[2] or 0)
                assert done.status == status, done.out + done.err
                for line in shown:
                    assert squeezed(line) in squeezed(done.out), done.out


def exists(folder, link):
    path, _, anchor = link.partition("#")
    if not anchor or not (folder / path).exists():
        return (folder / path).exists()
    headings = re.findall(r"^#+ (.*)", (folder / path).read_text(), re.MULTILINE)
    return anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", page.read_text())
    links = [page.name + link if link.startswith("#") else link for link in links]
    assert [link for link in links if not exists(page.parent, link)] == []


def test_code_and_reports_name_pages_that_exist():
    patterns = ("spacheck/**/*.py", "spacheck/**/*.txt", "tests/benchmarks/**/*.py", "reports/*.md")
    texts = [file.read_text() for pattern in patterns for file in ROOT.glob(pattern)]
    links = {link for text in texts for link in re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", text)}
    assert links and [link for link in links if not exists(ROOT, link)] == []


def test_the_reference_is_up_to_date():
    assert reference.MEANINGS.keys() == vars(Declarations()).keys() - {"derived_payments"}
    assert reference.PAGE.read_text() == reference.page(), "run: python -m tests.reference"


def test_the_readme_names_every_command():
    assert [name for name in COMMANDS if f"`{name}`" not in PAGES[0].read_text()] == []


def test_the_readme_leads_to_every_page():
    assert [p.name for p in PAGES[1:] if f"docs/{p.name}" not in PAGES[0].read_text()] == []
