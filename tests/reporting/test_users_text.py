"""Bidder ids, target names and a target's output stay text."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from spacheck.reporting.formats import render
from spacheck.reporting.formats.markdown import escape
from spacheck.reporting.text import printable
from tests.reporting.samples import (
    AWKWARD,
    read_gfm,
    read_html,
    read_junit,
    read_sarif,
    tags_of,
    text_of,
    with_text,
)

awkward = pytest.mark.parametrize(
    ("text", "seen"), [(text, seen or text) for text, seen in AWKWARD.items()], ids=range(8)
)


@awkward
def test_html(text, seen):
    page = read_html(with_text(text))
    harmless = "x" * cell_len(printable(text))  # As wide, since a wide table is split.
    assert tags_of(page) == tags_of(read_html(with_text(harmless)))
    assert seen in map(text_of, page.iter("td"))
    assert seen in map(text_of, page.iter("pre"))
    assert any(seen in element.get("aria-label", "") for element in page.iter())


@awkward
def test_junit(text, seen):
    suite, _ = read_junit(with_text(text))
    violated, unknown = suite
    assert suite.name == violated.classname == unknown.name == seen
    assert violated.result[0].message == f"violated: {seen} gains."
    assert f"{seen} gains." in violated.result[0].text


@awkward
def test_sarif(text, seen):
    message = read_sarif(with_text(text))["results"][-1]["message"]["text"]
    escapes = r"\{\{|\}\}|\\[\\\[\]]"
    assert not re.search(r"[{}]|\]\(", re.sub(escapes, " ", message))
    assert re.sub(escapes, lambda pair: pair[0][1], message) == seen


def _prose(tree):
    """What GitHub searches for mentions and the like: all but code."""
    texts = [element.text for element in tree.iter() if element.tag != "code"]
    return " ".join(filter(None, texts + [element.tail for element in tree.iter()]))


@awkward
def test_markdown(text, seen):
    page, harmless = (read_gfm(render("markdown", with_text(t))) for t in (text, "harmless"))
    assert [t for t in tags_of(page) if t != "code"] == [
        t for t in tags_of(harmless) if t != "code"
    ]
    assert seen in map(text_of, page.iter("td"))
    assert seen in map(text_of, page.iter("h3"))
    assert not re.search(r"[@$]|#12|:smile:|www|http", _prose(page))


@settings(max_examples=250)
@given(st.lists(st.sampled_from([*"\\`*_[]()<>&~#|!@:-+=.$1a \n", "www.", "http://"]), max_size=9))
def test_any_markdown_syntax_shows_as_it_was_typed(pieces):
    text = "".join(pieces)
    seen = " ".join(text.split())
    paragraph = read_gfm(escape(text))
    assert set(tags_of(paragraph)[1:]) <= {"p", "code"}
    assert text_of(paragraph).strip() == seen
    cell = escape(text).replace("|", r"\|")
    table = read_gfm(f"| a | b |\n| - | - |\n| {cell} | end |")
    assert list(map(text_of, table.iter("td"))) == [seen, "end"]
